select coalesce(sum(prepayment_hazard * at_risk) / nullif(sum(at_risk), 0), avg(prepayment_hazard), 0) as attrition
from results.hazard_curves
where product = 'card'
