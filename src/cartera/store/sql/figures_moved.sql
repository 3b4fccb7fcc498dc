with summaries as (
    select 'earlier' as side, * from earlier.portfolio_summary
    union all by name
    select 'later' as side, * from later.portfolio_summary
),

figures as (
    unpivot (select side, product, columns(['accounts', 'balance', 'npl_balance', 'reserve'])::decimal(38, 2) from summaries)
    on columns(* exclude (side, product)) into name figure value amount
)

select
    product,
    figure,
    coalesce(sum(amount) filter (side = 'earlier'), 0) as earlier,
    coalesce(sum(amount) filter (side = 'later'), 0) as later,
    later - earlier as change
from figures
group by product, figure
having change <> 0
order by product, figure
