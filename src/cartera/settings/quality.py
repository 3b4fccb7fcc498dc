"""Settings for the quality gates."""

from cartera.settings.section import Section


class QualitySettings(Section):
    """Checks and their thresholds."""
