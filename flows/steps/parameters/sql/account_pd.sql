with own as (
    select
        states.account_id,
        states.product,
        states.supplied_pd,
        $prefer_supplied and states.supplied_pd is not null and not states.in_default as takes_supplied,
        case when states.in_default then 1 else buckets.pd end as own_pd,
        case when states.in_default then 'default' else 'roll_rates' end as own_pd_source,
        null as challenger_pd
    from results.account_states as states
    left join results.roll_rate_pd as buckets on states.product = buckets.product and states.bucket = buckets.bucket
),

chosen as (
    select
        *,
        case when takes_supplied then supplied_pd else own_pd end as pd,
        case when takes_supplied then 'supplied' else own_pd_source end as pd_source
    from own
)

select *, {rating} as rating from chosen
