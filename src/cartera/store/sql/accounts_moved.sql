-- The ten accounts whose balance moved most, then those whose bucket did.
select account_id, a.balance, b.balance, a.bucket, b.bucket
from earlier.account_states as a
full join later.account_states as b using (account_id)
where a.balance is distinct from b.balance or a.bucket is distinct from b.bucket
order by abs(coalesce(b.balance, 0) - coalesce(a.balance, 0)) desc, abs(b.balance) desc, account_id
limit 10
