"""Settings for the feature store."""

from cartera.settings.section import Section


class FeatureSettings(Section):
    """The lender's own features."""
