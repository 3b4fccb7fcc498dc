select
    states.account_id,
    states.exposure::double as balance,
    states.bucket = 0 as is_current,
    states.months_on_book,
    risk.pd,
    risk.lgd,
    risk.ead,
    trends.balance_months,
    trends.annual_fee_12m::double as annual_fee_12m,
    trends.charges_avg_12m,
    trends.purchases_avg_12m,
    columns('_(level|slope)$'),
    (md5_number_lower(states.account_id) + 1.0) / 2 ** 64 as draw
from (select account_id, exposure, bucket, months_on_book from results.account_states as states where {segment}) as states
inner join features.account_trends as trends using (account_id)
inner join (select account_id, pd, lgd, ead from results.account_risk) as risk using (account_id)
