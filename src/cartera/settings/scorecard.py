"""Settings for scorecards."""

from cartera.settings.section import Section


class ScorecardSettings(Section):
    """Scorecards."""
