with states as (select * from {{ ref('account_states') }}),

exits as (select * from {{ ref('account_exits') }}),

-- An exited account adds its write-offs and recoveries, and no balance.
rows_of_both as (
    select month, product, 1 as live, balance, exposure, in_default, written_off_amount, recovered_amount from states
    union all
    select month, product, 0, 0, 0, false, written_off_amount, recovered_amount from exits
),

totals as (
    select
        month,
        product,
        sum(live) as accounts,
        sum(balance) as balance,
        sum(exposure) as exposure,
        sum(cast(in_default as int)) as npl_accounts,
        sum(case when in_default then balance else 0 end) as npl_balance,
        sum(written_off_amount) as written_off_amount,
        sum(recovered_amount) as recovered_amount
    from rows_of_both
    group by month, product
)

select *, {{ ratio("npl_balance", "balance") }} as npl_ratio from totals
