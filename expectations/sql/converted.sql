-- The batch's months, each with the month loaded before it.
create table months as
with loaded as (select unnest(getvariable('loaded_months')) as month)
select
    month,
    lag(month) over (order by month) as previous_month,
    date_diff('month', previous_month, month) as months_elapsed
from loaded
qualify list_contains(getvariable('months'), month);

-- Balances in the reporting currency, rounded as the close rounds them. NULL where the rate is missing.
create view converted as
select
    snapshots.* replace (
        lower(snapshots.currency) as currency,
        case
            when getvariable('currency') in ('', lower(snapshots.currency)) or snapshots.currency is null
                then snapshots.balance
            else try_cast(cast(snapshots.balance as decimal(19, 4)) * rates.rate as decimal(18, 4))
        end as balance
    )
from recent.snapshots as snapshots
left join rates on snapshots.month = rates.month and lower(snapshots.currency) = rates.currency and rates.rate > 0;
