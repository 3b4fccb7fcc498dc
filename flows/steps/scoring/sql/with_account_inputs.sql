select accounts.*{selected}
from ({accounts}) as accounts
inner join features.account_monthly as inputs
    on accounts.month = inputs.month and accounts.account_id = inputs.account_id
