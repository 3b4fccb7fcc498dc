create table state_totals as
select month, count(*) as accounts, sum(balance) as balance from results.account_states group by month;

-- Worked out from the inputs again, so that it does not rest on the models that it checks.
create table reconciliation as
with loaded as (
    select month, count(*) as accounts, sum(balance) as balance from converted semi join months using (month) group by month
),

exited as (select month, count(*) as accounts, sum(balance) as balance from results.account_exits group by month)

select
    month,
    loaded.accounts as loaded_accounts,
    coalesce(live.accounts, 0) + coalesce(exited.accounts, 0) as derived_accounts,
    abs(loaded_accounts - derived_accounts) as accounts_apart,
    coalesce(loaded.balance, 0) as loaded_balance,
    coalesce(live.balance, 0) + coalesce(exited.balance, 0) as derived_balance,
    abs(loaded_balance - derived_balance) as balance_apart
from loaded
left join state_totals as live using (month)
left join exited using (month);

create view rolled as
select
    months.month,
    coalesce(any_value(opening.accounts), 0) as opening_accounts,
    coalesce(sum(roll_rates.accounts), 0) as rolled_accounts,
    abs(opening_accounts - rolled_accounts) as accounts_apart
from months
left join state_totals as opening on opening.month = months.month - interval 1 month
left join results.roll_rates on months.month = roll_rates.month
group by months.month;

create view matrix_rows as
select
    month,
    product,
    from_state,
    round(greatest(abs(sum(account_rate) - 1), abs(sum(balance_rate) - 1)), 12) as distance_from_one
from results.roll_rates
group by all;
