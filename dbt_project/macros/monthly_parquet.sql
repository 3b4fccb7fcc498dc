{#
    Writes a mart's declared columns, in their declared types, as Parquet under <folder>/<model>/month=<date>/, and
    leaves a view over those files. The adapter's `external` writes an all-NULL row when a result is empty.
#}
{% materialization monthly_parquet, adapter="duckdb" %}
    {% set relation = this.incorporate(type="view") %}
    {% set columns = batch("columns." ~ model.name) %}
    {% set folder = batch("folder") ~ "/" ~ model.name %}

    {% call statement("main", fetch_result=true) %}
        copy (
            select {{ declared_columns() }}
            from (
                {{ compiled_code }}
            )
        )
        {% if batch("first_month") == batch("last_month") %}
            {# One month streams straight to its file, where partitioning would first gather it in memory. #}
            to {{ text(folder ~ "/month=" ~ batch("first_month") ~ "/data_0.parquet") }} (format parquet)
        {% else %}
            to {{ text(folder) }} (format parquet, partition_by (month), write_partition_columns true)
        {% endif %}
    {% endcall %}

    {% call statement("view") %}
        create or replace view {{ relation }} as
        {% if load_result("main").data[0][0] %}
            select * from read_parquet(
                {{ text(batch("folder_pattern") ~ "/" ~ model.name ~ "/*/*.parquet") }}, hive_partitioning = false
            )
        {% else %}
            select
                {%- for name, type in columns %}
                cast(null as {{ type }}) as {{ adapter.quote(name) }}{{ "," if not loop.last }}
                {%- endfor %}
            where false
        {% endif %}
    {% endcall %}

    {% do adapter.commit() %}
    {{ return({"relations": [relation]}) }}
{% endmaterialization %}

{% macro declared_columns() -%}
    {%- for name, type in batch("columns." ~ model.name) %}
    cast({{ adapter.quote(name) }} as {{ type }}) as {{ adapter.quote(name) }}{{ "," if not loop.last }}
    {%- endfor %}
{%- endmacro %}
