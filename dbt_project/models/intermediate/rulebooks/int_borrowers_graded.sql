-- Grades sort from best to worst, so the worse of two is the greater. `greatest` passes over an absent one.

with states as (
    select
        month, account_id, customer_id, product, exposure, days_estimated, past_due_interest, collateral_value,
        guarantor_grade, guaranteed_amount, {{ rule_code("collateral_type") }} as collateral_type,
        coalesce(amortization = 'bullet', false) as bullet
    from {{ ref('account_states') }}
),

categories as (select * from {{ ref('account_categories') }}),

borrowers as (select * from {{ ref('borrower_facts') }}),

rules as (select * from {{ ref('rules_in_force') }}),

ruled as ({{ accounts_under("payment_matrix") }}),

accounts as (
    select
        ruled.*,
        categories.worst_days_12m as days,
        upper(trim(replace(borrowers.country_rating, '−', '-'))) as country_rating,
        greatest(borrowers.quantitative_grade, borrowers.qualitative_grade) as financial_grade,
        borrowers.quantitative_grade,
        borrowers.qualitative_grade,
        borrowers.industry_grade
    from ruled
    inner join categories on ruled.month = categories.month and ruled.account_id = categories.account_id
    left join borrowers on ruled.month = borrowers.month and ruled.customer_id = borrowers.customer_id
),

with_country as (
    select accounts.*, countries.category as country_grade, {{ any_unconfirmed(["countries"]) }} as country_unconfirmed
    from accounts
    {{ join_rule("country_grade", "countries") }} and accounts.country_rating = upper(countries.rating)
),

with_industry as (
    select
        accounts.*,
        coalesce(industries.category, greatest(country_grade, financial_grade, industry_grade)) as adjusted_grade,
        experience.category as payment_grade,
        country_unconfirmed or {{ any_unconfirmed(["industries", "experience"]) }} as steps_unconfirmed
    from with_country as accounts
    {{ join_rule("industry_matrix", "industries") }}
        and greatest(accounts.country_grade, accounts.financial_grade) = industries.grade
        and accounts.industry_grade = industries.other_grade
    {{ join_rule("payment_grade", "experience") }}
        and accounts.bullet = experience.bullet
        and {{ days_within("accounts.days", "experience") }}
)

select
    accounts.*,
    coalesce(matrix.category, payment_grade) as grade,
    steps_unconfirmed or {{ any_unconfirmed(["matrix"]) }} as grade_unconfirmed,
    concat_ws(
        '; ',
        case
            when country_rating is null then 'no country grade'
            when country_grade is null then 'country rating not in the table'
        end
        {%- for kind in ["quantitative", "qualitative", "industry"] %},
        case when {{ kind }}_grade is null then 'no {{ kind }} grade' end
        {%- endfor %}
    ) as assumed
from with_industry as accounts
{{ join_rule("payment_matrix", "matrix") }}
    and accounts.adjusted_grade = matrix.grade
    and accounts.payment_grade = matrix.other_grade
