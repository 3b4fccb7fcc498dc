"""Settings for reading the lender's files."""

from cartera.settings.section import Section


class SourcesSettings(Section):
    """How each source's files are read."""
