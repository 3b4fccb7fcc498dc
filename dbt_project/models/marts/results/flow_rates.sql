with months as (select * from {{ ref('stg_months') }}),

history as (select * from {{ ref('int_account_history') }}),

totals as (
    select month, product, bucket, sum(balance) as balance
    from history
    where {{ in_batch("month", 1) }}
    group by month, product, bucket
)

select
    months.month,
    earlier.product,
    earlier.bucket as from_bucket,
    earlier.balance as from_balance,
    coalesce(later.balance, 0) as to_balance,
    {{ ratio("coalesce(later.balance, 0)", "earlier.balance") }} as flow_rate
from months
inner join totals as earlier on earlier.month = {{ add_months("months.month", -1) }}
left join totals as later
    on months.month = later.month and earlier.product = later.product and earlier.bucket + 1 = later.bucket
where earlier.bucket < 7
