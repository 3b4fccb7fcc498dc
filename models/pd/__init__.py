"""Risk parameters: probability of default, loss given default and exposure at default."""

from cartera.models.pd.hazards import HazardCurve, hazard_by_age
from cartera.models.pd.horizon import convert_horizon, flat_hazard
from cartera.models.pd.lgd import beta_by_moments
from cartera.models.pd.master_scale import MasterScale
from cartera.models.pd.vasicek import Scenario, conditional_pd, default_rate_cdf, default_rate_quantile

__all__ = [
    "HazardCurve",
    "MasterScale",
    "Scenario",
    "beta_by_moments",
    "conditional_pd",
    "convert_horizon",
    "default_rate_cdf",
    "default_rate_quantile",
    "flat_hazard",
    "hazard_by_age",
]
