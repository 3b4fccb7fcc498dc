select * from {{ source('published', 'account_lifetimes') }}
