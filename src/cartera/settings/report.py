"""Settings for the monthly report."""

from cartera.settings.section import Section


class ReportSettings(Section):
    """The monthly report."""
