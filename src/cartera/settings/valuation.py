"""Settings for valuation."""

from cartera.settings.section import Section


class ValuationSettings(Section):
    """Valuation."""
