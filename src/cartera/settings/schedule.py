"""Settings for scheduled runs."""

from cartera.settings.section import Section


class ScheduleSettings(Section):
    """Scheduled runs."""
