with states as (select * from {{ ref('account_states') }}),

borrowers as (select * from {{ ref('borrower_facts') }}),

ledger as (select * from {{ ref('stg_ledger') }}),

rules as (select * from {{ ref('rules_in_force') }} where rulebook = {{ rulebook_of("'commercial'") }}),

limits as (
    select ledger.*, rules.rule, rules.rate as limit_share, not rules.confirmed as unconfirmed
    from ledger
    inner join rules on ledger.month = rules.month and rules.rule in ('lending_limit', 'three_largest_limit')
    where ledger.tier1_capital is not null
        and ledger.capital_ratio > coalesce(rules.above_ratio, -1e9)
        and ledger.capital_ratio <= coalesce(rules.up_to_ratio, 1e9)
),

-- Every product counts towards the limit.
debts as (
    select
        states.month,
        case when borrowers.group_id is null then 'borrower' else 'group' end as obligor_kind,
        coalesce(borrowers.group_id, states.customer_id) as obligor,
        states.exposure
    from states
    left join borrowers on states.month = borrowers.month and states.customer_id = borrowers.customer_id
    where states.month in (select month from limits)
),

obligors as (
    select
        month,
        obligor_kind,
        obligor,
        sum(exposure) as exposure,
        row_number() over (partition by month order by sum(exposure) desc, obligor_kind, obligor) as place
    from debts
    group by month, obligor_kind, obligor
),

tested as (
    select month, obligor_kind, obligor, exposure, place, 'lending_limit' as rule from obligors
    union all
    select month, 'three_largest', 'together', sum(exposure), 1, 'three_largest_limit'
    from obligors
    where place <= 3
    group by month
),

measured as (
    select
        tested.*,
        limits.tier1_capital,
        limits.capital_ratio,
        limits.limit_share,
        limits.unconfirmed,
        cast(limits.limit_share * greatest(limits.tier1_capital, 0) as decimal(38, 4)) as limit_amount
    from tested
    inner join limits on tested.month = limits.month and tested.rule = limits.rule
)

select *, exposure > limit_amount as breached, greatest(exposure - limit_amount, 0) as excess
from measured
where exposure > limit_amount or place <= 3
