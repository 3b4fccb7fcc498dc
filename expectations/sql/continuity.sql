-- Each row of the batch beside the same account a month earlier, and the live accounts that have no row any more.
create table moves as
with this_month as (
    select book.*, months.previous_month, months.months_elapsed from book inner join months using (month)
),

last_month as (
    select months.month as next_month, months.months_elapsed, book.*
    from book
    inner join months on book.month = months.previous_month
)

select
    coalesce(later.month, earlier.next_month) as month,
    coalesce(later.account_id, earlier.account_id) as account_id,
    coalesce(later.months_elapsed, earlier.months_elapsed)::int as months_elapsed,
    coalesce(earlier.is_live, false) as was_live,
    coalesce(earlier.is_live and later.is_live, false) as stayed,
    later.month is not null as is_present,
    earlier.month is null and later.is_live and later.previous_month is not null as is_new,
    -- An account that owed nothing, or that was up to date and about to mature, has a reason to go.
    was_live and not is_present and coalesce(earlier.balance, 1) > 0
        and not coalesce(earlier.remaining_months <= earlier.months_elapsed and earlier.bucket = 0, false) as vanished,
    -- A weekly loan can miss five payments in a month.
    case
        when later.days_past_due is not null and earlier.days_past_due is not null
            then later.days_past_due::double - earlier.days_past_due > 31 * later.months_elapsed
        when later.payments_past_due is not null and earlier.payments_past_due is not null
            then later.payments_past_due::double - earlier.payments_past_due
                > ceil(coalesce(later.payments_per_year, 12) / 12 * later.months_elapsed)
        else later.bucket - earlier.bucket > later.months_elapsed
    end as jumped,
    later.status,
    later.exited_in,
    later.currency,
    earlier.product as previous_product,
    later.product,
    earlier.balance as previous_balance,
    later.balance,
    earlier.bucket as previous_bucket,
    later.bucket,
    earlier.opened_on as previous_opened_on,
    later.opened_on
from this_month as later
full join last_month as earlier on later.month = earlier.next_month and later.account_id = earlier.account_id;

create view gaps as
select
    month,
    strftime(previous_month + interval 1 month, '%Y-%m')
        || if(months_elapsed > 2, strftime(month - interval 1 month, ' to %Y-%m'), '') as missing,
    months_elapsed - 1 as months_missing
from months;

-- Over a gap, the monthly rate that compounds to what was lost.
create view attrition as
select
    month,
    count_if(was_live) as previous_accounts,
    count_if(vanished) as vanished_accounts,
    1 - pow(1 - vanished_accounts / previous_accounts, 1 / any_value(months_elapsed)) as monthly_share,
    sum(previous_balance) filter (was_live and previous_balance > 0) as previous_exposure,
    coalesce(sum(previous_balance) filter (vanished), 0) as vanished_exposure,
    vanished_exposure / previous_exposure as exposure_share
from moves
group by month
having previous_accounts >= getvariable('sizeable_accounts');

-- A month may come as a file per product or currency, and only one of them in the wrong unit. Each month's median
-- is of its own positive balances, so that cards paid down to nothing do not move it. Under 20, medians are noise.
create table balance_scale as
select
    month,
    coalesce(product || ' accounts', upper(currency) || ' accounts', 'accounts') as segment,
    count_if(previous_balance > 0) as accounts,
    median(case when previous_balance > 0 then previous_balance::double end) as previous_median,
    coalesce(median(case when balance > 0 then balance::double end), 0) as median,
    least(greatest(median / previous_median, previous_median / median), 1e9) as factor
from moves
where stayed and balance is not null and previous_balance is not null
group by grouping sets ((month), (month, product), (month, currency))
having accounts >= 20 and (grouping(currency) = 1 or currency is not null);

-- A book loaded with a constant balance is not a file sent twice.
create view repetition as
select
    month,
    count(*) as accounts,
    count_if(balance = previous_balance) as unchanged_accounts,
    unchanged_accounts / accounts as unchanged_share
from moves
where stayed and previous_balance <> 0
group by month
having accounts >= getvariable('sizeable_accounts') and min(previous_balance) < max(previous_balance);
