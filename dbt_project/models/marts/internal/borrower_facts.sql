{% set facts = ["group_id", "country_rating", "quantitative_grade", "qualitative_grade", "industry_grade", "sales"] %}

with borrowers as (select * from {{ ref('stg_borrowers') }}),

months as (select * from {{ ref('stg_months') }})

-- Bureau counts arrive monthly and analysts' grades far less often, so each fact comes from the last row that has it.
select
    months.month,
    borrowers.customer_id
    {%- for fact in facts %},
    max_by(borrowers.{{ fact }}, case when borrowers.{{ fact }} is not null then borrowers.month end) as {{ fact }}
    {%- endfor %}
from borrowers
inner join months on borrowers.month between {{ add_months("months.month", -11) }} and months.month
group by months.month, borrowers.customer_id
