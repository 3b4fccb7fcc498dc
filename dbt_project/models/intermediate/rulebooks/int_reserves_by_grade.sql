with graded as (select * from {{ ref('int_borrowers_graded') }}),

rules as (select * from {{ ref('rules_in_force') }}),

with_security as (
    select
        accounts.*,
        cast(least(greatest(coalesce(past_due_interest, 0), 0), exposure) as double) as interest_reserve,
        cast(greatest(coalesce(collateral_value, 0), 0) as double) * coalesce(listed.rate, other.rate, 0)
            as collateral_cover,
        cast(greatest(coalesce(guaranteed_amount, 0), 0) as double) * coalesce(guarantors.rate, 0) as guarantee_cover,
        covered.category as covered_grade,
        exposed.category as exposed_grade,
        grade_unconfirmed or {{ any_unconfirmed(["listed", "other", "guarantors", "covered", "exposed"]) }}
            as parts_unconfirmed
    from graded as accounts
    {{ join_rule("collateral_share", "listed") }}
        and accounts.collateral_value > 0 and accounts.collateral_type = listed.collateral_type
    {{ join_rule("collateral_share", "other") }}
        and other.collateral_type is null and accounts.collateral_value > 0 and listed.rate is null
    {{ join_rule("guarantee_share", "guarantors") }}
        and accounts.guarantor_grade = guarantors.grade and accounts.guarantor_grade <= accounts.grade
    {{ join_rule("covered_grade", "covered") }} and accounts.grade = covered.grade
    {{ join_rule("exposed_grade", "exposed") }} and accounts.grade = exposed.grade
),

-- Past-due interest stands outside both parts.
split as (
    select
        *,
        least(collateral_cover + guarantee_cover, cast(exposure as double) - interest_reserve) as covered_amount,
        greatest(cast(exposure as double) - interest_reserve - collateral_cover - guarantee_cover, 0) as exposed_amount
    from with_security
),

reserved as (
    select
        accounts.*,
        coalesce(covered_amount * covered.rate, 0) as covered_reserve,
        coalesce(exposed_amount * exposed.rate, 0) as exposed_reserve,
        parts_unconfirmed or {{ any_unconfirmed(["covered", "exposed"]) }} as unconfirmed
    from split as accounts
    {{ join_rule("reserve_rate", "covered") }} and accounts.covered_grade = covered.grade and covered_amount > 0
    {{ join_rule("reserve_rate", "exposed") }} and accounts.exposed_grade = exposed.grade and exposed_amount > 0
)

select *, least(covered_reserve + exposed_reserve + interest_reserve, cast(exposure as double)) as reserve
from reserved
