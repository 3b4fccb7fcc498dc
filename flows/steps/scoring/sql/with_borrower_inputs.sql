select accounts.*{selected}
from ({accounts}) as accounts
inner join features.borrower_monthly as inputs
    on accounts.month = inputs.month and accounts.customer_id = inputs.customer_id
