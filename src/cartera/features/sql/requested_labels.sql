with labels as ({labels})

select
    account_id,
    month,
    case when list_contains($observed::date[], month) then coalesce(outcome, 'not_at_risk') else 'incomplete' end
        as outcome,
    bad
from requests
left join labels using (account_id, month)
order by position
