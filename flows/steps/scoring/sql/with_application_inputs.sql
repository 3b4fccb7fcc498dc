-- Loading leaves an account one application. It counts once the month that it was made in has ended.
select accounts.*{selected}
from ({accounts}) as accounts
inner join inputs.applications as inputs
    on accounts.account_id = inputs.account_id
    and coalesce(inputs.applied_on, accounts.month) <= last_day(accounts.month)
