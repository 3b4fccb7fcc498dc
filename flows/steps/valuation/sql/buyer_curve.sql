with ranked as (
    select
        product,
        if(product = 'card', 'customer_survival', 'risk_adjusted') as method,
        premium_rank as place,
        exposure,
        premium
    from results.account_values
    where premium is not null
    union all
    select product, 'customer_trend', trend_rank, exposure, trend_value
    from results.account_values
    where trend_value is not null
),

sizes as (select product, method, count(*) as size from ranked group by all),

stretches as (
    select
        product,
        method,
        size,
        (100 * place - 1) // size as hundredth,
        round(premium, 4) > 0 as take,
        max(place) as accounts,
        sum(exposure) as balance,
        sum(premium) as premium,
        min(premium) as last_premium
    from ranked
    inner join sizes using (product, method)
    group by product, method, size, hundredth, take
)

select
    product,
    method,
    accounts,
    accounts / size as account_share,
    sum(balance) over best_first as balance,
    sum(premium) over best_first as premium,
    last_premium,
    take and not coalesce(lead(take) over best_first, false) as is_peak
from stretches
window best_first as (partition by product, method order by accounts)
