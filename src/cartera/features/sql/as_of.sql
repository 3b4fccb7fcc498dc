-- An equality join on each month in reach needs no sort of the feature table, which is what makes an ASOF join slow.
with candidates as (
    select position, key, (month - to_months(age::int))::date as month
    from requests, range($max_age + 1) as ages (age)
)

select candidates.position, features.month as feature_month, features.* exclude (month, key)
from lookup.features as features
inner join candidates on features.key = candidates.key and features.month = candidates.month
