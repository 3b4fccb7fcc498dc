select
    product,
    asset_class,
    count(*) as accounts,
    sum(ead) as ead,
    sum(rwa) as rwa,
    sum(rwa) / nullif(sum(ead), 0) as risk_weight,
    0.08 * sum(rwa) as regulatory_capital,
    sum(stress_loss) as stress_loss,
    sum(economic_capital) as economic_capital,
    sum(unexpected_loss) as unexpected_loss
from results.account_capital
group by product, asset_class
