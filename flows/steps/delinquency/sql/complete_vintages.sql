select product, cohort, months_on_book, accounts, bad_accounts
from results.vintages
where seen_from_opening
order by all
