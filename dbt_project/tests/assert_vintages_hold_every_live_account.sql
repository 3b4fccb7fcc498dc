with cohorts as (select month, sum(live_accounts) as accounts from {{ ref('vintages') }} group by month)

select tie_out.month, tie_out.live_accounts, cohorts.accounts
from {{ ref('tie_out') }} as tie_out
left join cohorts on tie_out.month = cohorts.month
where tie_out.live_accounts is distinct from cohorts.accounts
