with states as (
    select
        month, account_id, customer_id, product, exposure, rule_days, days_estimated, in_default, has_mortgage,
        system_arrears, {{ rule_code("subproduct") }} as subproduct
    from {{ ref('account_states') }}
),

rules as (select * from {{ ref('rules_in_force') }}),

ruled as ({{ accounts_under("pd") }}),

-- The borrower is judged on all their accounts, including those under another rulebook.
borrowers as (
    select
        month,
        customer_id,
        max(rule_days) as days,
        bool_or(days_estimated) as days_estimated,
        bool_or(in_default) as in_default,
        coalesce(bool_or(has_mortgage), nullif(bool_or(product = 'mortgage'), false)) as has_mortgage,
        bool_or(system_arrears) as system_arrears
    from states
    where month in (select month from rules where rule = 'pd')
    group by month, customer_id
),

accounts as (
    select
        ruled.month,
        ruled.account_id,
        ruled.product,
        ruled.subproduct,
        ruled.rulebook,
        ruled.exposure,
        borrowers.days,
        borrowers.days_estimated,
        borrowers.in_default,
        coalesce(borrowers.has_mortgage, false) as has_mortgage,
        coalesce(borrowers.system_arrears, false) as system_arrears,
        concat_ws(
            '; ',
            case when borrowers.has_mortgage is null then 'no mortgage' end,
            case when borrowers.system_arrears is null then 'no arrears elsewhere' end
        ) as assumed
    from ruled
    inner join borrowers on ruled.month = borrowers.month and ruled.customer_id = borrowers.customer_id
),

losses as (
    select
        accounts.*,
        lgds.rate as lgd,
        lgds.confirmed,
        row_number() over (
            partition by accounts.month, accounts.product, accounts.subproduct, accounts.has_mortgage
            order by lgds.subproduct nulls last, lgds.product nulls last
        ) as closeness
    from (select distinct month, rulebook, product, subproduct, has_mortgage from accounts) as accounts
    {{ join_rule("lgd", "lgds") }}
        and accounts.product = coalesce(lgds.product, accounts.product)
        and accounts.subproduct = coalesce(lgds.subproduct, accounts.subproduct)
        and accounts.has_mortgage = lgds.has_mortgage
),

rated as (
    select
        accounts.*,
        case when accounts.in_default then 'default' else pds.category end as grade,
        case when accounts.in_default then 1 else pds.rate end as pd,
        losses.lgd,
        {{ any_unconfirmed(["pds", "losses"]) }} as unconfirmed
    from accounts
    {{ join_rule("pd", "pds") }}
        and accounts.has_mortgage = pds.has_mortgage
        and accounts.system_arrears = pds.system_arrears
        and {{ days_within("accounts.days", "pds") }}
    inner join losses
        on accounts.month = losses.month
        and accounts.product = losses.product
        and accounts.subproduct = losses.subproduct
        and accounts.has_mortgage = losses.has_mortgage
    where losses.closeness = 1
)

select *, pd * lgd * cast(exposure as double) as reserve from rated
