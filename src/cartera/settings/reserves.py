"""Settings for reserves and capital."""

from cartera.settings.section import Section


class ReserveSettings(Section):
    """Reserves."""


class CapitalSettings(Section):
    """Capital."""
