with months as (select * from {{ ref('stg_months') }}),

borrowers as (select * from {{ ref('stg_borrowers') }}),

last_twelve_months as (
    select months.month as closing_month, borrowers.*
    from months
    inner join borrowers on borrowers.month between {{ add_months("months.month", -11) }} and months.month
),

features as (
    select
        closing_month,
        customer_id
        {{- registered_features("borrower") }}
    from last_twelve_months
    group by closing_month, customer_id
)

select closing_month as month, *{{ custom_features("borrower") }}
from features
