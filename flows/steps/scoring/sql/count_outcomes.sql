-- One row per product, with no segment, and one per product and segment.
with in_segments as (
    select
        product,
        nullif({segment}, '') as segment,
        account_id,
        count_if(bad = 0) as good_rows,
        count_if(bad = 1) as bad_rows
    from ({labelled})
    group by all
),

-- An account that changed segment counts in each, and once in its product.
accounts as (
    select product, null as segment, sum(good_rows) as good_rows, sum(bad_rows) as bad_rows
    from in_segments
    group by product, account_id
    union all
    select product, segment, good_rows, bad_rows from in_segments where segment is not null
)

select
    product,
    segment,
    coalesce(sum(good_rows), 0) as good_rows,
    coalesce(sum(bad_rows), 0) as bad_rows,
    count(*) filter (where good_rows > 0) as good_accounts,
    count(*) filter (where bad_rows > 0) as bad_accounts
from accounts
group by product, segment
order by product, segment nulls first
