select
    count(regulatory) as products,
    coalesce(sum(regulatory), 0) as reserve,
    count(*) filter (where regulatory_unconfirmed) as unconfirmed
from results.reserve_methods
