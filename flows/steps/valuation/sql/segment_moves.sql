-- What results.roll_rates holds for the whole book, for one segment.
with earlier as (
    select account_id, (month + interval 1 month)::date as month, bucket, exposure
    from results.account_states as states
    where product = 'card' and {segment}
),

later as (
    select month, account_id, 'B' || bucket as state from results.account_states
    union all
    select month, account_id, exit_state from results.account_exits
)

select month, 'B' || bucket as from_state, state as to_state, count(*) as accounts, sum(exposure)::double as balance
from earlier
inner join later using (month, account_id)
group by all
order by all
