-- Where a rule came from, and whether it has been confirmed, change no reserve.
select 'rulebook ' || rulebook as subject, to_json(rules)::varchar as model
from (
    select * exclude (month, effective_from, pro_forma, confirmed, source, origin)
    from results.rules_in_force
    where rule not like '%limit'
) as rules
order by all
