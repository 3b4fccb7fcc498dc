with snapshots as (select * from {{ ref('stg_snapshots') }}),

carried as (select * from {{ ref('stg_published_lifetimes') }}),

newcomers as (
    select snapshots.account_id, min(snapshots.month) as first_month
    from snapshots
    left join carried on snapshots.account_id = carried.account_id
    where carried.account_id is null
    group by snapshots.account_id
)

select account_id, first_month, cohort, cohort_product, cohort_amount, seen_from_opening
from carried

union all

select
    snapshots.account_id,
    newcomers.first_month,
    least({{ month_of("snapshots.opened_on") }}, newcomers.first_month) as cohort,
    snapshots.product as cohort_product,
    greatest(coalesce(snapshots.original_amount, snapshots.credit_limit, snapshots.balance), 0) as cohort_amount,
    coalesce(
        snapshots.opened_on >= date '{{ batch("book_first_month") }}',
        newcomers.first_month > date '{{ batch("book_first_month") }}'
    ) as seen_from_opening
from newcomers
inner join snapshots on newcomers.account_id = snapshots.account_id and newcomers.first_month = snapshots.month
