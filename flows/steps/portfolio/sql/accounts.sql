-- One row per account that can still default, with its PD from every source. The sector weights and the segments,
-- whose names are the lender's, are added at the end.
select
    states.account_id,
    states.customer_id,
    states.sector,
    states.supplied_pd,
    states.pd_volatility,
    pds.pd,
    pds.own_pd,
    pds.challenger_pd,
    exposures.ead,
    exposures.lgd,
    exposures.lgd_variance,
    volatility.relative_volatility,
    volatility.correlation,
    case when states.pd_volatility is null then volatility.source else 'supplied' end as volatility_source
    {columns}
from results.account_states as states
inner join internal.account_pd as pds on states.account_id = pds.account_id
inner join internal.account_exposure as exposures on states.account_id = exposures.account_id
left join results.default_volatility as volatility on states.product = volatility.product
where pds.pd < 1 and exposures.ead > 0
order by states.customer_id, states.account_id
