with lifetimes as (select * from {{ ref('account_lifetimes') }}),

cohorts as (
    select
        month,
        cohort_product as product,
        cohort,
        count(*) as accounts,
        sum(cast(is_live as int)) as live_accounts,
        sum(cast(ever_bad as int)) as bad_accounts,
        sum(cohort_amount) as amount,
        sum(case when ever_bad then cohort_amount else 0 end) as bad_amount,
        bool_and(seen_from_opening) as seen_from_opening
    from lifetimes
    group by month, cohort_product, cohort
)

select
    *,
    {{ months_from("cohort", "month") }} as months_on_book,
    {{ ratio("bad_accounts", "accounts") }} as bad_rate,
    {{ ratio("bad_amount", "amount") }} as bad_amount_rate
from cohorts
