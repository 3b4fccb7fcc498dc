-- Each account's latest application by the end of its month. The whole row breaks a tie, so that it is repeatable.
select accounts.*{selected}
from ({accounts}) as accounts
inner join inputs.applications as inputs
    on accounts.account_id = inputs.account_id
    and coalesce(inputs.applied_on, accounts.month) <= last_day(accounts.month)
qualify row_number() over (
    partition by accounts.month, accounts.account_id
    order by inputs.applied_on desc nulls last, inputs
) = 1
