with states as (select * from {{ ref('account_states') }}),

features as (
    select
        month,
        customer_id
        {{- registered_features("customer") }}
    from states
    group by month, customer_id
)

select *{{ custom_features("customer") }}
from features
