with cards as (
    select states.*, risk.reserve
    from results.account_states as states
    left join results.account_risk as risk using (month, account_id)
    where states.product = 'card' and {segment}
),

live as (
    select
        month,
        bucket,
        count(*) as accounts,
        sum(exposure) as exposure,
        sum(least(greatest(revolving_balance, 0), exposure)) filter (revolving_balance is not null)
            as revolving_balance,
        sum(exposure) filter (interest_charged > 0 or bucket > 0) as charged_balance,
        sum(exposure) filter (months_in_default = 1 and months_observed > 1) as defaulted,
        sum(exposure) filter (not in_default) as performing,
        sum(exposure) filter (funding_rate is not null) as funded,
        sum(exposure * funding_rate) as funding_cost,
        sum(reserve) as reserve,
        sum(interest_charged) as interest_charged,
        sum(late_fees) as late_fees,
        sum(annual_fee) as annual_fee,
        sum(insurance_fees) as insurance_fees,
        sum(purchases) as purchases,
        sum(reserve_booked) as reserve_booked,
        sum(written_off_amount) as written_off_amount,
        sum(forgiven_amount) as forgiven_amount,
        sum(recovered_amount) as recovered_amount,
        sum(recovery_cost) as recovery_cost
    from cards
    group by month, bucket
)

select * from live
union all by name
select
    month,
    -1 as bucket,
    sum(written_off_amount) as written_off_amount,
    sum(forgiven_amount) as forgiven_amount,
    sum(recovered_amount) as recovered_amount,
    sum(recovery_cost) as recovery_cost
from results.account_exits
-- An exit has no segment of its own, so it takes that of the account's live rows.
where product = 'card'
    and ($whole_book or account_id in (select account_id from results.account_states as states where {segment}))
group by month
