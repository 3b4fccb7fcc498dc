select
    product,
    rulebook,
    grade,
    count(*) as accounts,
    sum(exposure) as exposure,
    sum(reserve) as regulatory_reserve,
    sum(reserve) / nullif(sum(exposure), 0) as reserve_ratio,
    count(*) filter (where unconfirmed) as unconfirmed_accounts,
    count(*) filter (where days_estimated) as estimated_accounts,
    count(assumed) as assumed_accounts
from results.regulatory_reserves
group by product, rulebook, grade
