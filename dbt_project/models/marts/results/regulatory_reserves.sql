{% set workings = {
    "days_late": (ref('int_reserves_by_days_late'), ["rate"]),
    "pd_and_lgd": (ref('int_reserves_by_pd_and_lgd'), ["has_mortgage", "system_arrears", "pd", "lgd"]),
    "grade": (
        ref('int_reserves_by_grade'),
        [
            "country_grade", "financial_grade", "industry_grade", "adjusted_grade", "payment_grade",
            "collateral_cover", "guarantee_cover", "covered_amount", "covered_grade", "covered_reserve",
            "exposed_amount", "exposed_grade", "exposed_reserve", "interest_reserve",
        ],
    ),
} %}

{% for method, (relation, own_columns) in workings.items() %}
select
    month,
    account_id,
    product,
    rulebook,
    '{{ method }}' as method,
    exposure,
    days,
    days_estimated,
    grade,
    reserve,
    unconfirmed,
    nullif(assumed, '') as assumed
    {%- for _, columns in workings.values() %}
    {%- for column in columns %},
    {{ column if column in own_columns else "null" }} as {{ column }}
    {%- endfor %}
    {%- endfor %}
from {{ relation }}
{{ "union all" if not loop.last }}
{% endfor %}
