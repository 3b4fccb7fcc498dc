with booked as (select account_id, reserve_booked from results.account_states where reserve_booked is not null)

select
    product,
    count(*) as accounts,
    sum(greatest(balance, 0)) as exposure,
    sum(ead) as ead,
    sum(expected_loss) as expected_loss,
    sum(ecl) as ifrs9,
    sum(regulatory_reserve) as regulatory,
    ($rulebooks::varchar[])[list_position($products::varchar[], product)] as rulebook,
    bool_or(regulatory_unconfirmed) as regulatory_unconfirmed,
    case when $method = 'regulatory' and rulebook is null then 'ifrs9' else $method end as reserve_method,
    sum(reserve) as model_reserve,
    sum(reserve_booked) as booked,
    count(reserve_booked) as booked_accounts,
    sum(expected_loss - reserve_booked) as expected_loss_less_booked,
    sum(ecl - reserve_booked) as ifrs9_less_booked,
    sum(regulatory_reserve - reserve_booked) as regulatory_less_booked
from results.account_risk
left join booked using (account_id)
group by product
