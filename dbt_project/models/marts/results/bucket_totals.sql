with states as (select * from {{ ref('account_states') }})

select month, product, bucket, count(*) as accounts, sum(balance) as balance, sum(exposure) as exposure
from states
group by month, product, bucket
