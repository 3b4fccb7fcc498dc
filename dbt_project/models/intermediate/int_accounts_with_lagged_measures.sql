{# Joining each earlier month as columns is several times faster than window functions or a grouped self-join. #}
{% set history = ref('int_account_history') %}
{% set own_measures = ref('stg_own_measures') %}

select
    lag_0.*
    {%- for measure in batch("measures") %}
    {%- for lag in range(12) %},
    cast({{ measure.sql.replace("now.", "lag_" ~ lag ~ ".").replace("prior.", "lag_" ~ (lag + 1) ~ ".") }} as double)
        as {{ measure.name }}__{{ lag }}
    {%- endfor %}
    {%- endfor %},
    coalesce(
        lag_0.payment >= lag_1.payment_to_avoid_interest, lag_0.revolving_balance <= 0, lag_0.payment >= lag_1.balance
    ) as paid_in_full
{%- for lag in range(13) %}
{{ "left join" if lag else "from" }} (
    select *, {{ add_months("month", lag) }} as closing_month
    from {{ history }}
    {%- if batch("has_own_measures") %}
    left join {{ own_measures }} using (month, account_id)
    {%- endif %}
    where {{ in_batch("month", lag, lag) }} and {{ in_slice("account_id") }}
) as lag_{{ lag }}
{%- if lag %} on lag_0.account_id = lag_{{ lag }}.account_id and lag_0.month = lag_{{ lag }}.closing_month{% endif %}
{%- endfor %}
