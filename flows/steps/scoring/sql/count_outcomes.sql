-- One row per product, with no segment, and one per product and segment.
select
    product,
    case when grouping(segment) = 0 then segment end as segment,
    count(*) filter (where bad = 0) as good_rows,
    count(*) filter (where bad = 1) as bad_rows,
    count(distinct account_id) filter (where bad = 0) as good_accounts,
    count(distinct account_id) filter (where bad = 1) as bad_accounts
from (select product, account_id, bad, nullif({segment}, '') as segment from ({labelled}))
group by grouping sets ((product), (product, segment))
having grouping(segment) = 1 or segment is not null
order by product, segment nulls first
