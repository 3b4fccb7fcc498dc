with pairs as (select * from {{ ref('int_accounts_paired_with_prior_month') }}),

moves as (
    select month, product, from_state, to_state, count(*) as accounts, sum(exposure) as balance
    from pairs
    group by month, product, from_state, to_state
),

with_row_totals as (
    select
        *,
        sum(accounts) over (partition by month, product, from_state) as row_accounts,
        sum(balance) over (partition by month, product, from_state) as row_balance
    from moves
)

select
    month,
    product,
    from_state,
    to_state,
    accounts,
    balance,
    {{ ratio("accounts", "row_accounts") }} as account_rate,
    {{ ratio("balance", "row_balance") }} as balance_rate
from with_row_totals
