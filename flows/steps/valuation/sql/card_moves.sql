select month, from_state, to_state, accounts, balance::double as balance
from results.roll_rates
where product = 'card' and to_state <> 'missing'
order by all
