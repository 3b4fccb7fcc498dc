with states as (select * from {{ ref('account_states') }}),

history as (select * from {{ ref('int_account_history') }}),

months as (select * from {{ ref('stg_months') }}),

grades as (select * from {{ ref('rules_in_force') }} where rulebook = 'cnbv_2005' and rule = 'payment_grade'),

worst_arrears as (
    select months.month, history.customer_id, max(history.rule_days) as days
    from history
    inner join months on history.month between {{ add_months("months.month", -11) }} and months.month
    where history.rule_days > 0 and {{ in_batch("history.month", 11) }}
    group by months.month, history.customer_id
),

accounts as (
    select
        states.*,
        coalesce(worst_arrears.days, 0) as worst_days_12m,
        coalesce(states.amortization = 'bullet', false) as is_bullet
    from states
    left join worst_arrears on states.month = worst_arrears.month and states.customer_id = worst_arrears.customer_id
)

select
    accounts.month,
    accounts.account_id,
    case when accounts.in_default then 'defaulted' else 'performing' end as performance,
    accounts.worst_days_12m,
    accounts.days_estimated,
    grades.category as payment_grade
from accounts
left join grades
    on accounts.month = grades.month
    and accounts.is_bullet = grades.bullet
    and {{ days_within("accounts.worst_days_12m", "grades") }}
