select month from {{ source('inputs', 'months') }}
