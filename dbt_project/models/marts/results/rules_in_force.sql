with rules as (select * from {{ ref('stg_rules') }}),

months as (select * from {{ ref('stg_months') }}),

dated as (
    select months.month, rules.*, coalesce(rules.effective_from > months.month, false) as pro_forma
    from rules
    cross join months
    -- Every account gets a payment grade, whichever rulebooks were chosen.
    where (rules.rulebook = 'cnbv_2005' and rules.rule = 'payment_grade')
        {%- for product in setting("reserves.rulebooks") %}
        or rules.rulebook = {{ rulebook_of(text(product)) }}
        {%- endfor %}
),

-- A table is replaced whole: by the workspace's latest version, else by the latest shipped. A shipped table also
-- serves the months before it took effect, so that it can be tried on history.
versions as (
    select
        *,
        rank() over (
            partition by month, rulebook, rule
            order by origin = 'shipped', pro_forma, effective_from desc nulls last
        ) as precedence
    from dated
    where origin = 'shipped' or not pro_forma
)

select
    *,
    row_number() over (
        partition by month, rulebook, rule
        order by
            {%- for condition in ["product", "subproduct", "collateral_type", "rating", "grade", "other_grade", "bullet",
                                  "has_mortgage", "system_arrears", "from_days"] %}
            {{ condition }} nulls last,
            {%- endfor %}
            above_ratio nulls first
    ) as entry
from versions
where precedence = 1
