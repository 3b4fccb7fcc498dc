-- A gate's latest run replaces all of its earlier one, so a check that no longer applies leaves no old failure behind.
select *
from quality.check_history
qualify rank() over (partition by month, stage order by sequence desc, checked_at desc) = 1
order by month, check_name
