select *
from {{ ref('tie_out') }}
where live_accounts + exited_accounts <> loaded_accounts
    or live_balance + exited_balance <> loaded_balance + currency_conversion
