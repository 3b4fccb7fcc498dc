with states as (
    select
        month, account_id, product, exposure, rule_days, days_estimated,
        {{ rule_code("collateral_type") }} as collateral_type
    from {{ ref('account_states') }}
),

rules as (select * from {{ ref('rules_in_force') }}),

ruled as ({{ accounts_under("days_late") }}),

-- Accounts alike in these take the same row, and there are few such cases however large the book.
cases as (select distinct month, rulebook, product, collateral_type, rule_days from ruled),

matches as (
    select
        accounts.*,
        bands.category,
        bands.rate,
        not bands.confirmed as unconfirmed,
        row_number() over (
            partition by accounts.month, accounts.product, accounts.collateral_type, accounts.rule_days
            order by bands.product nulls last, bands.collateral_type nulls last
        ) as closeness
    from cases as accounts
    {{ join_rule("days_late", "bands") }}
        and accounts.product = coalesce(bands.product, accounts.product)
        and accounts.collateral_type = coalesce(bands.collateral_type, accounts.collateral_type)
        and {{ days_within("accounts.rule_days", "bands") }}
)

select
    ruled.month,
    ruled.account_id,
    ruled.product,
    ruled.rulebook,
    ruled.exposure,
    ruled.rule_days as days,
    ruled.days_estimated,
    matches.category as grade,
    matches.rate,
    matches.rate * cast(ruled.exposure as double) as reserve,
    matches.unconfirmed,
    cast(null as string) as assumed
from ruled
inner join matches
    on ruled.month = matches.month
    and ruled.product = matches.product
    and ruled.collateral_type = matches.collateral_type
    and ruled.rule_days = matches.rule_days
where matches.closeness = 1
