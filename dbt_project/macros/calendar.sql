{% macro add_months(month, count) -%}
    {{ adapter.dispatch("add_months", "cartera")(month, count) }}
{%- endmacro %}

{% macro default__add_months(month, count) -%}
    cast({{ month }} + to_months({{ count }}) as date)
{%- endmacro %}

{% macro spark__add_months(month, count) -%}
    add_months({{ month }}, {{ count }})
{%- endmacro %}

{% macro months_from(earlier, later) -%}
    (12 * (year({{ later }}) - year({{ earlier }})) + month({{ later }}) - month({{ earlier }}))
{%- endmacro %}

{% macro month_of(day) -%}
    cast(date_trunc('month', {{ day }}) as date)
{%- endmacro %}

{# A constant filter on the batch's months, moved back. It lets the engine skip the files of other months. #}
{% macro in_batch(month, from_back=0, to_back=0) -%}
    {{ month }} between {{ add_months("date '" ~ batch("first_month") ~ "'", -from_back) }}
        and {{ add_months("date '" ~ batch("last_month") ~ "'", -to_back) }}
{%- endmacro %}

{# An account's running min, max or sum through the batch. A batch of one month needs no window, and so no sort. #}
{% macro so_far(aggregate, expression) -%}
    {%- if batch("first_month") == batch("last_month") -%}
        ({{ expression }})
    {%- else -%}
        {{ aggregate }}({{ expression }}) over (
            partition by account_id order by month rows between unbounded preceding and current row
        )
    {%- endif -%}
{%- endmacro %}
