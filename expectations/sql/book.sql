create macro bucket_of(days, payments) as case
    when days is null then least(greatest(payments, 0), 7)
    when days < getvariable('edges')[1] then 0
    when days < getvariable('edges')[2] then 1
    when days < getvariable('edges')[3] then 2
    when days < getvariable('edges')[4] then 3
    when days < getvariable('edges')[5] then 4
    when days < getvariable('edges')[6] then 5
    when days < getvariable('edges')[7] then 6
    else 7
end;

-- The loaded rows as a close will read them. An exit in a later month of the batch is not yet known.
create view book as
select
    converted.month,
    converted.account_id,
    coalesce(converted.product, getvariable('default_product')) as product,
    converted.currency,
    converted.status,
    converted.balance,
    converted.days_past_due,
    converted.payments_past_due,
    converted.payments_per_year,
    converted.remaining_months,
    converted.opened_on,
    bucket_of(converted.days_past_due, converted.payments_past_due)::tinyint as bucket,
    case when exits.exit_month <= converted.month then exits.exit_month end as exited_in,
    exited_in is null as is_live
from converted
left join exits on converted.account_id = exits.account_id;

-- A few hundred rows a month, from which every total and distribution follows. Each band of balance is a doubling.
create table profile as
select
    month,
    is_live,
    product,
    currency,
    bucket,
    case when balance > 0 then greatest(floor(log2(balance::double)), 0)::int else sign(balance) - 1 end as balance_band,
    count(*) as accounts,
    count(balance) as converted_accounts,
    sum(balance) as balance
from book
group by all;
