-- Each month of the batch with the trailing months in which the book was large enough to have a shape.
create table baselines as
select months.month, earlier.month as earlier_month
from months
inner join live_totals as earlier
    on date_diff('month', earlier.month, months.month) between 1 and getvariable('trailing_months')
where earlier.live_accounts >= getvariable('sizeable_accounts');

create view total_drift as
select
    baselines.month,
    later.live_accounts,
    avg(earlier.live_accounts) as trailing_accounts,
    abs(later.live_accounts / trailing_accounts - 1) as accounts_change,
    later.live_balance,
    avg(earlier.live_balance) as trailing_balance,
    abs(later.live_balance / nullif(trailing_balance, 0) - 1) as balance_change
from baselines
inner join live_totals as later on baselines.month = later.month
inner join live_totals as earlier on baselines.earlier_month = earlier.month
group by baselines.month, later.live_accounts, later.live_balance;

-- A column that a month's file lacks is empty in all its rows.
create view empty_drift as
with filled as (
    select month, column_name, 1 - sum(empty_count) / sum(row_count) as share from column_chunks group by all
),

compared as (
    select
        baselines.month,
        columns.column_name,
        1 - any_value(coalesce(later.share, 0)) as empty_share,
        1 - avg(coalesce(earlier.share, 0)) as trailing_share
    from baselines
    cross join (select distinct column_name from filled) as columns
    left join filled as later on baselines.month = later.month and columns.column_name = later.column_name
    left join filled as earlier on baselines.earlier_month = earlier.month and columns.column_name = earlier.column_name
    group by all
)

select *, round(abs(empty_share - trailing_share), 9) as change from compared;

-- The population stability index. A share is floored, since an empty band would make it infinite.
create table stability as
with bands as (
    select month, 'bucket' as subject, bucket::varchar as band, accounts from profile where is_live
    union all
    select month, 'product', product, accounts from profile where is_live
    union all
    select month, 'balance', balance_band::varchar, accounts from profile where is_live and balance_band is not null
),

counts as (
    select month, subject, band, accounts, 0 as earlier_accounts from bands semi join baselines using (month)
    union all
    select baselines.month, subject, band, 0, accounts from baselines inner join bands on earlier_month = bands.month
),

shares as (
    select
        month,
        subject,
        greatest(sum(accounts) / nullif(sum(sum(accounts)) over whole, 0), 0.0001) as share,
        greatest(sum(earlier_accounts) / nullif(sum(sum(earlier_accounts)) over whole, 0), 0.0001) as earlier_share
    from counts
    group by month, subject, band
    window whole as (partition by month, subject)
)

select month, subject, round(sum((share - earlier_share) * ln(share / earlier_share)), 6) as psi
from shares
group by all;

create view scale_drift as
select
    months.month,
    column_name,
    round(exp(earlier.mean_log), 4) as previous_typical,
    round(exp(later.mean_log), 4) as typical,
    round(exp(least(abs(later.mean_log - earlier.mean_log), 50)), 4) as factor
from months
inner join scales as later on months.month = later.month
inner join scales as earlier using (column_name)
where months.previous_month = earlier.month
    and column_name <> 'balance'
    and least(later.positive_rows, earlier.positive_rows) >= getvariable('sizeable_accounts');
