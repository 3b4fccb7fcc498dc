select
    month,
    account_id
    {%- for name in setting("features.columns") %},
    try_cast({{ adapter.quote(name) }} as double) as own_{{ name }}
    {%- endfor %}
from {{ source('inputs', 'own_measures') }}
