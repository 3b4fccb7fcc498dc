"""Scorecards: binning, fitting, points, validation and exploration."""

from cartera.models.scoring.separation import Discrimination, discrimination

__all__ = ["Discrimination", "discrimination"]
