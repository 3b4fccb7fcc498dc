with months as (select * from {{ ref('stg_months') }}),

accounts as (select * from {{ ref('int_accounts_first_seen') }}),

snapshots as (select * from {{ ref('stg_snapshots') }}),

carried as (select * from {{ ref('stg_published_lifetimes') }}),

every_month_since_first as (
    select
        months.month,
        accounts.*,
        snapshots.status,
        snapshots.bucket,
        snapshots.days_past_due >= {{ setting("delinquency.default_days") }}
            or coalesce(snapshots.written_off_amount, 0) > 0 as meets_default,
        {%- for fact in ["exit_month", "written_off_month", "last_late_month", "late_run", "last_default_month",
                         "default_run", "months_observed"] %}
        carried.{{ fact }} as carried_{{ fact }},
        {%- endfor %}
        carried.month as carried_month
    from accounts
    inner join months on accounts.first_month <= months.month
    left join snapshots on accounts.account_id = snapshots.account_id and months.month = snapshots.month
    left join carried on accounts.account_id = carried.account_id
),

with_exits as (
    select
        *,
        least(carried_exit_month, {{ so_far("min", "case when status <> 'active' then month end") }}) as exit_month,
        least(
            carried_written_off_month, {{ so_far("min", "case when status = 'written_off' then month end") }}
        ) as written_off_month
    from every_month_since_first
),

with_liveness as (
    select *, bucket is not null and exit_month is null as is_live from with_exits
),

with_arrears as (
    select
        *,
        coalesce(carried_months_observed, 0) + {{ so_far("sum", "cast(is_live as int)") }} as months_observed,
        greatest(
            carried_last_late_month, {{ so_far("max", "case when is_live and bucket > 0 then month end") }}
        ) as last_late_month,
        greatest(
            carried_last_default_month, {{ so_far("max", "case when is_live and meets_default then month end") }}
        ) as last_default_month
    from with_liveness
),

with_default as (
    select
        *,
        is_live and bucket > 0 as is_late,
        is_live and coalesce(
            {{ months_from("last_default_month", "month") }} <= {{ setting("delinquency.cure_months") }}, false
        ) as in_default
    from with_arrears
),

-- A run starts after the last month in the batch that broke it; with none, it extends the run carried in.
with_breaks as (
    select
        *,
        {{ so_far("max", "case when not is_late then month end") }} as late_break,
        {{ so_far("max", "case when not in_default then month end") }} as default_break,
        greatest(first_month, date '{{ batch("first_month") }}') as batch_start
    from with_default
)

select
    *,
    {%- for run in ["late", "default"] %}
    coalesce(
        {{ months_from(run ~ "_break", "month") }},
        {{ months_from("batch_start", "month") }} + 1
            + case when {{ months_from("carried_month", "batch_start") }} = 1 then carried_{{ run }}_run else 0 end
    ) as {{ run }}_run,
    {%- endfor %}
    case when exit_month = written_off_month then 'written_off' when exit_month is not null then 'closed' end
        as exit_state,
    last_default_month is not null or coalesce(exit_month = written_off_month, false) as ever_bad
from with_breaks
