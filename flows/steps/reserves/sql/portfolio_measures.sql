with loans as (
    select pd_set, sum(risk_free_value) as risk_free, sum(risk_adjusted_value) as risk_adjusted
    from results.loan_values_by_pd
    group by pd_set
)

select printf('value_at_risk_%g', 100 * confidence) as measure, pd_set, value_at_risk as value, confidence as position
from internal.pd_set_quantiles
union all
select 'risk_free_value', pd_set, risk_free, 2 from loans
union all
select 'risk_adjusted_value', pd_set, risk_adjusted, 3 from loans
order by position, pd_set
