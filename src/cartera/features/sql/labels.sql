with cohort as (
    select month, account_id, customer_id, product{carry}, cast(month + to_months({horizon}) as date) as window_end
    from results.account_states
    where month in ({observed}) and not in_default and {at_risk} and ({where})
),

-- Month-ends that settle the outcome whatever follows: reaching the bad bucket, or curing.
settled as (
    select distinct cohort.month, cohort.account_id
    from cohort
    inner join (select month, account_id from results.account_states where month > {first} and {mark}) as marks
        on cohort.account_id = marks.account_id and marks.month > cohort.month and marks.month <= cohort.window_end
),

exits as (
    select account_id, exit_month, max(exit_state = 'written_off') as written_off
    from results.account_exits
    where month > {first} and month = exit_month
    group by account_id, exit_month
),

left_the_book as (
    select cohort.month, cohort.account_id, max(exits.written_off) as written_off
    from cohort
    inner join exits
        on cohort.account_id = exits.account_id
        and exits.exit_month > cohort.month
        and exits.exit_month <= cohort.window_end
    group by cohort.month, cohort.account_id
),

still_there as (select month, account_id, {verdict} as verdict from {standing} where month in ({ends})),

outcomes as (
    select
        cohort.* exclude (window_end),
        case
            when left_the_book.written_off then 'bad'
            when settled.account_id is not null then '{marked}'
            when left_the_book.account_id is not null then 'good'
            else coalesce(still_there.verdict, 'censored')
        end as outcome
    from cohort
    left join settled on cohort.month = settled.month and cohort.account_id = settled.account_id
    left join left_the_book on cohort.month = left_the_book.month and cohort.account_id = left_the_book.account_id
    left join still_there on cohort.window_end = still_there.month and cohort.account_id = still_there.account_id
    anti join (select month, account_id from {standing} where month in ({observed}) and {already_bad}) as already_bad
        on cohort.month = already_bad.month and cohort.account_id = already_bad.account_id
)

select *, case outcome when 'bad' then 1 when 'good' then 0 end as bad
from outcomes
