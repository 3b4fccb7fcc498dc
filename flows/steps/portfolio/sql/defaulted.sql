-- The accounts whose loss is certain, which stay out of the distribution.
select
    count(*) as defaulted_accounts,
    coalesce(fsum(exposures.ead), 0) as defaulted_exposure,
    coalesce(fsum(exposures.ead * exposures.lgd), 0) as certain_loss
from internal.account_pd as pds
inner join internal.account_exposure as exposures on pds.account_id = exposures.account_id
where pds.pd >= 1
