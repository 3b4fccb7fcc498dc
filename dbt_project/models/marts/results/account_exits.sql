with snapshots as (select * from {{ ref('stg_snapshots') }}),

lifetimes as (select * from {{ ref('account_lifetimes') }})

select snapshots.*, lifetimes.exit_state, lifetimes.exit_month
from snapshots
inner join lifetimes on snapshots.account_id = lifetimes.account_id and snapshots.month = lifetimes.month
where lifetimes.exit_month is not null
