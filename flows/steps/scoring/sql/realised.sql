-- Rounding the log odds bounds the rows, and moves a Gini by less than it is printed to.
select
    scores.model_id,
    scores.role,
    scores.score,
    round(ln((1 - scores.pd) / scores.pd), 3) as log_odds,
    labelled.bad,
    count(*) as accounts,
    avg(scores.pd) as pd
from results.scores as scores
left join ({labelled}) as labelled on scores.account_id = labelled.account_id
where scores.month = $scored_in and list_contains($models, scores.model_id)
group by all
order by all
