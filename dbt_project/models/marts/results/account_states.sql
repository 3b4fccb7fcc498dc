with snapshots as (select * from {{ ref('stg_snapshots') }}),

lifetimes as (select * from {{ ref('account_lifetimes') }})

select
    snapshots.*,
    greatest(snapshots.balance, 0) as exposure,
    lifetimes.in_default,
    lifetimes.default_run as months_in_default,
    lifetimes.ever_bad,
    lifetimes.first_month,
    lifetimes.cohort,
    greatest({{ months_from("coalesce(snapshots.opened_on, lifetimes.cohort)", "snapshots.month") }}, 0)
        as months_on_book,
    lifetimes.months_observed,
    {{ months_from("lifetimes.last_late_month", "snapshots.month") }} as months_since_late,
    lifetimes.late_run as months_late_in_a_row
from snapshots
inner join lifetimes on snapshots.account_id = lifetimes.account_id and snapshots.month = lifetimes.month
where lifetimes.is_live
