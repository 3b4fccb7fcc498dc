select
    product,
    stage,
    stage_trigger,
    count(*) as accounts,
    sum(balance) as balance,
    sum(ead) as ead,
    sum(ecl) as ecl,
    sum(ecl) / nullif(sum(ead), 0) as ecl_ratio
from results.account_risk
group by product, stage, stage_trigger
