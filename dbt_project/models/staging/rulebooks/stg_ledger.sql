select month, tier1_capital, capital_ratio from {{ source('inputs', 'ledger') }}
