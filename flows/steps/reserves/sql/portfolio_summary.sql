with losses as (select product, sum(expected_loss) as loss from results.account_risk group by product)

select
    totals.*,
    coalesce(losses.loss, 0) as reserve,
    'expected_loss' as reserve_method,
    case when totals.npl_balance > 0 then reserve / totals.npl_balance end as coverage_ratio
from internal.portfolio_totals as totals
left join losses using (product)
