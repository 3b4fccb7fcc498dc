"""Settings for the loss distribution."""

from cartera.settings.section import Section


class CreditRiskPlusSettings(Section):
    """CreditRisk+ and concentration."""
