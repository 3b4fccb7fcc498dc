with lagged as (select * from {{ ref('int_accounts_with_lagged_measures') }}),

customers as (select * from {{ ref('customer_monthly') }}),

-- Sums are taken about each measure's latest value, so that a flat series has a slope of exactly zero.
with_origins as (
    select
        *
        {%- for measure in batch("measures") if measure.summed %},
        coalesce({% for lag in range(12) %}{{ measure.name }}__{{ lag }}{{ ", " if not loop.last }}{% endfor %})
            as {{ measure.name }}__origin
        {%- endfor %}
    from lagged
),

with_deviations as (
    select
        *
        {%- for measure in batch("measures") if measure.summed %}{% set m = measure.name %}
        {%- for lag in range(12) %},
        cast({{ m }}__{{ lag }} is not null as int) as {{ m }}__seen{{ lag }},
        coalesce({{ m }}__{{ lag }} - {{ m }}__origin, 0) as {{ m }}__deviation{{ lag }}
        {%- endfor %}
        {%- endfor %}
    from with_origins
),

-- The sums of least squares, with x the lag in months and y the deviation.
with_sums as (
    select
        *
        {%- for measure in batch("measures") if measure.summed %}{% set m = measure.name %}
        {%- for window in batch("windows") %}
        {%- for sum, term, power in [("n", "seen", 0), ("x", "seen", 1), ("xx", "seen", 2), ("y", "deviation", 0),
                                     ("xy", "deviation", 1)] %},
        {% for lag in range(1 if power else 0, window) -%}
            {{ lag ** power ~ " * " if power }}{{ m }}__{{ term }}{{ lag }}{{ " + " if not loop.last }}
        {%- endfor %} as {{ m }}__{{ sum }}_{{ window }}m
        {%- endfor %}
        {%- endfor %}
        {%- endfor %}
    from with_deviations
),

features as (
    select
        with_sums.month,
        with_sums.account_id
        {{- registered_features("account") }}
    from with_sums
    inner join customers on with_sums.month = customers.month and with_sums.customer_id = customers.customer_id
)

select *{{ custom_features("account") }}
from features
