-- Where the accounts in each state were six months later. One that went missing is not counted.
with seen as (
    select month, account_id, state_15, cast(month + to_months(6) as date) as later
    from features.account_monthly
    where list_contains($observed, month)
),

exits as (select account_id, exit_month, exit_state from results.account_exits where month = exit_month),

followed as (
    select seen.state_15 as state, coalesce(exits.exit_state = 'written_off', later.state_15 = '(4,4)') as worst
    from seen
    left join features.account_monthly as later on seen.later = later.month and seen.account_id = later.account_id
    left join exits
        on seen.account_id = exits.account_id and exits.exit_month > seen.month and exits.exit_month <= seen.later
)

select state, count(worst) as accounts, count(*) filter (where worst) as ended_worst
from followed
group by state
