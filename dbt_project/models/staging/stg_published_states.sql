select * from {{ source('published', 'account_states') }}
