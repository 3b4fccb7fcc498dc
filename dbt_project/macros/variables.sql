{# The project is parsed once, with no variables, and the parse is reused. So these are empty until SQL is run. #}

{% macro setting(path) %}
    {{ return(value_at("settings", path)) }}
{% endmacro %}

{% macro batch(path) %}
    {{ return(value_at("batch", path)) }}
{% endmacro %}

{% macro value_at(variable, path) %}
    {% if not execute %}{{ return([]) }}{% endif %}
    {% set found = namespace(value=var(variable)) %}
    {% for key in path.split(".") %}{% set found.value = found.value[key] %}{% endfor %}
    {{ return(found.value) }}
{% endmacro %}

{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}
