{# The name of the rulebook that the settings choose for a product, or NULL. #}
{% macro rulebook_of(product) -%}
    {%- set chosen = setting("reserves.rulebooks") -%}
    {%- if chosen -%}
        case {{ product }}
            {%- for name in chosen %} when {{ text(name) }} then {{ text(chosen[name]) }}{% endfor %} end
    {%- else -%}
        cast(null as string)
    {%- endif -%}
{%- endmacro %}

{# The rows of `states` whose rulebook has a given table in `rules`, with the rulebook's name. #}
{% macro accounts_under(rule) -%}
    select states.*, books.rulebook
    from states
    inner join (select distinct month, rulebook from rules where rule = '{{ rule }}') as books
        on states.month = books.month and {{ rulebook_of("states.product") }} = books.rulebook
{%- endmacro %}

{# Joins one table of `rules` to `accounts`. The caller adds the conditions that pick a row of it. #}
{% macro join_rule(rule, alias) -%}
    left join (select * from rules where rule = '{{ rule }}') as {{ alias }}
        on accounts.month = {{ alias }}.month and accounts.rulebook = {{ alias }}.rulebook
{%- endmacro %}

{# Both ends of a range of days belong to it, and an empty upper end has no limit. #}
{% macro days_within(days, alias) -%}
    {{ days }} between {{ alias }}.from_days and coalesce({{ alias }}.to_days, 2147483647)
{%- endmacro %}

{# A lender's code as rule tables spell it. An absent one is `none`. #}
{% macro rule_code(column) -%}
    lower(trim(coalesce({{ column }}, 'none')))
{%- endmacro %}

{# True if any of these rule rows was used and has not been checked against the regulator's text. #}
{% macro any_unconfirmed(aliases) -%}
    not ({% for alias in aliases %}coalesce({{ alias }}.confirmed, true){{ " and " if not loop.last }}{% endfor %})
{%- endmacro %}
