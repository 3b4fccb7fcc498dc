select product, from_state, to_state, sum(accounts)::bigint as accounts
from results.roll_rates
where to_state <> 'missing'
group by all
