{% set edges = setting("delinquency.bucket_edges") %}

with snapshots as (select * from {{ source('inputs', 'snapshots') }}),

ledger as (select * from {{ source('inputs', 'ledger') }}),

with_rates as (
    select
        snapshots.*,
        {%- if batch("currencies") %}
        case
            {%- for currency in batch("currencies") %}
            when lower(snapshots.currency) = {{ text(currency) }}
                then cast(ledger.{{ adapter.quote("fx_" ~ currency) }} as decimal(18, 10))
            {%- endfor %}
        end as fx_rate
        {%- else %}
        cast(null as decimal(18, 10)) as fx_rate
        {%- endif %}
    from snapshots
    left join ledger on snapshots.month = ledger.month
),

converted as (
    select
        {%- for column in batch("snapshot_columns") if not column.derived %}
        {%- set name = adapter.quote(column.source) %}
        {%- if column.money and batch("currencies") %}
        case
            when fx_rate is null then {{ name }}
            else cast(cast({{ name }} as decimal(19, 4)) * fx_rate as decimal(18, 4))
        end
        {%- else %}
        {{ name }}
        {%- endif %} as {{ adapter.quote(column.name) }},
        {%- endfor %}
        balance as loaded_balance,
        fx_rate,
        coalesce(customer_id, account_id) as customer_id,
        coalesce(product, {{ text(setting("portfolio.default_product")) }}) as product,
        days_past_due is null as days_estimated,
        coalesce(
            days_past_due,
            case
                {%- for edge in edges | reverse %}
                when payments_past_due >= {{ loop.revindex }} then {{ edge }}
                {%- endfor %}
                else 0
            end
        ) as days_past_due
    from with_rates
)

select
    *,
    case
        {%- for edge in edges | reverse %}
        when days_past_due >= {{ edge }} then {{ loop.revindex }}
        {%- endfor %}
        else 0
    end as bucket,
    -- A count of missed payments hides the days, so day-based rules take the prudent end of the bucket.
    case
        when not days_estimated or days_past_due = 0 then days_past_due
        {%- for edge in edges[1:] %}
        when days_past_due < {{ edge }} then {{ edge - 1 }}
        {%- endfor %}
        else greatest(days_past_due, 30 * payments_past_due - 1)
    end as rule_days
from converted
