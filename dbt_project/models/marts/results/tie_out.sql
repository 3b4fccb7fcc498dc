with snapshots as (select * from {{ ref('stg_snapshots') }}),

states as (select * from {{ ref('account_states') }}),

exits as (select * from {{ ref('account_exits') }}),

loaded as (
    select month, count(*) as accounts, sum(loaded_balance) as balance, sum(balance) as converted_balance
    from snapshots
    group by month
),

live as (select month, count(*) as accounts, sum(balance) as balance from states group by month),

exited as (select month, count(*) as accounts, sum(balance) as balance from exits group by month)

select
    loaded.month,
    loaded.accounts as loaded_accounts,
    coalesce(live.accounts, 0) as live_accounts,
    coalesce(exited.accounts, 0) as exited_accounts,
    loaded.balance as loaded_balance,
    loaded.converted_balance - loaded.balance as currency_conversion,
    coalesce(live.balance, 0) as live_balance,
    coalesce(exited.balance, 0) as exited_balance
from loaded
left join live on loaded.month = live.month
left join exited on loaded.month = exited.month
