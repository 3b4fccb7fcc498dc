with forecasts as (select * from internal.customer_first_years where month = $origin),

later as (
    select
        account_id,
        sum(
            coalesce(interest_charged, 0) + coalesce(annual_fee, 0) + coalesce(late_fees, 0)
                + coalesce(insurance_fees, 0) + $interchange_rate * coalesce(purchases, 0)::double
        ) filter (not in_default) as income,
        arg_min(exposure, month) filter (in_default) as defaulted
    from results.account_states
    where month > $origin and product = 'card'
    group by account_id
),

-- A card can be written off without a month-end in default.
written_off as (
    select account_id, greatest(sum(written_off_amount), max(balance), 0) as defaulted
    from results.account_exits
    where month > $origin and exit_state = 'written_off'
    group by account_id
),

outcomes as (
    select
        forecasts.*,
        coalesce(later.income, 0) as income,
        lgd * coalesce(later.defaulted, written_off.defaulted, 0) as losses
    from forecasts
    left join later using (account_id)
    left join written_off using (account_id)
)

select
    customer_trend_income,
    customer_trend_losses,
    customer_survival_income,
    customer_survival_losses,
    no_change_income,
    no_change_losses,
    income as actual_income,
    losses as actual_losses
from outcomes
