-- Every account that was live last month, and all of its exposure, goes to exactly one state.
with opening as (
    select {{ add_months("month", 1) }} as month, count(*) as accounts, sum(exposure) as balance
    from {{ ref('int_account_history') }}
    where {{ in_batch("month", 1, 1) }}
    group by 1
),

rolled as (
    select month, sum(accounts) as accounts, sum(balance) as balance from {{ ref('roll_rates') }} group by month
)

select opening.month, opening.accounts, rolled.accounts as rolled_accounts
from opening
left join rolled on opening.month = rolled.month
where opening.accounts is distinct from rolled.accounts or opening.balance is distinct from rolled.balance
