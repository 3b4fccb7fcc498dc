select
    product,
    scenario,
    weight,
    sum(ecl_12m) as ecl_12m,
    sum(ecl) as ecl,
    weight * sum(ecl) as weighted_ecl,
    count(*) filter (where term_source = 'stated' and stage < 3) as stated_terms
from results.account_ecl
group by product, scenario, weight
