"""Markov chains of delinquency states, the PD that they imply, and vintage curves."""

from cartera.models.delinquency.markov import Absorption, absorption, n_step
from cartera.models.delinquency.roll_rates import roll_rate_pd, smoothed_matrix
from cartera.models.delinquency.vintages import Maturity, vintage_maturity

__all__ = ["Absorption", "Maturity", "absorption", "n_step", "roll_rate_pd", "smoothed_matrix", "vintage_maturity"]
