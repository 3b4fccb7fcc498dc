create table live_totals as
select
    month,
    coalesce(sum(accounts) filter (is_live), 0) as live_accounts,
    case when sum(converted_accounts) = sum(accounts) then coalesce(sum(balance) filter (is_live), 0) end as live_balance
from profile
group by month;

create view controls as
select
    month,
    live_accounts,
    control_accounts,
    abs(live_accounts - control_accounts) as accounts_apart,
    live_balance,
    control_balance,
    abs(live_balance - control_balance) as balance_apart
from live_totals
inner join inputs.ledger using (month);

-- With no reporting currency named, a book that changes currency from one month to the next is in several too.
create view currencies as
with held as (
    select month, currency, sum(accounts) as accounts, sum(accounts - converted_accounts) as without_rate
    from profile
    group by all
)

select
    months.month,
    coalesce(upper(held.currency), '(empty)') as currency,
    held.accounts,
    'fx_' || held.currency as rate_column,
    sum(held.without_rate) over (partition by months.month) as all_without_rate,
    case when getvariable('currency') <> '' then held.without_rate end as without_rate,
    case when getvariable('currency') = '' then (
        select count(distinct coalesce(other.currency, ''))
        from held as other
        where other.month = months.month
            or other.month = months.previous_month and other.currency is not null and held.currency is not null
    ) end as currencies
from months
inner join held using (month)
qualify count(held.currency) over (partition by months.month) > 0;

-- The other sources, from the first month that has them.
create view source_ages as
select
    months.month,
    loaded.source,
    strftime(max(loaded.month), '%Y-%m') as last_loaded,
    date_diff('month', max(loaded.month), months.month) as months_behind
from months
inner join loaded on loaded.month <= months.month and loaded.source <> 'snapshots'
group by months.month, loaded.source;

create view deadlines as
select
    month,
    strftime(month + interval 1 month, '%Y-%m') as next_month,
    last_day(month + interval 1 month) + getvariable('due_days')::int as due_on,
    greatest(getvariable('today') - due_on, 0) as days_overdue
from months
where month = list_max(getvariable('loaded_months')) and getvariable('today') is not null;
