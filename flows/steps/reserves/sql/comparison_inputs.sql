select
    states.product,
    states.in_default,
    pds.own_pd as own,
    case when not states.in_default then states.supplied_pd end as supplied,
    case when not states.in_default then pds.challenger_pd end as challenger,
    exposures.lgd as expected_lgd,
    capital.asset_class,
    capital.lgd,
    0.0::double as unsecured_share,  -- that LGD has had its floor already
    capital.ead,
    capital.maturity_years,
    capital.sales
from results.account_states as states
inner join internal.account_pd as pds using (account_id)
inner join internal.account_exposure as exposures using (account_id)
inner join results.account_capital as capital using (account_id)
