{% set columns %}
    {%- for name, type in batch("columns.account_states") %}
    {{ adapter.quote(name) }}{{ "," if not loop.last }}
    {%- endfor %}
{% endset %}

select {{ columns }} from {{ ref('stg_published_states') }}

union all

select {{ columns }} from {{ ref('account_states') }}
