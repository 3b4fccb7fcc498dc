select printf('value_at_risk_%g', 100 * confidence) as measure, pd_set, value_at_risk as value, confidence as position
from internal.pd_set_quantiles
order by position, pd_set
