with earlier as (
    select *, {{ add_months("month", 1) }} as next_month
    from {{ ref('int_account_history') }}
    where {{ in_batch("month", 1, 1) }}
),

lifetimes as (select * from {{ ref('account_lifetimes') }})

select
    lifetimes.month,
    earlier.account_id,
    earlier.product,
    earlier.exposure,
    concat('B', earlier.bucket) as from_state,
    case
        when lifetimes.is_live then concat('B', lifetimes.bucket)
        else coalesce(lifetimes.exit_state, 'missing')
    end as to_state
from earlier
inner join lifetimes on earlier.account_id = lifetimes.account_id and earlier.next_month = lifetimes.month
