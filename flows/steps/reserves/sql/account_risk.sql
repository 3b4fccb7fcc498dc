select *, pd * lgd * ead as expected_loss
from internal.account_pd
inner join internal.account_exposure using (month, account_id)
