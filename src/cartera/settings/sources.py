"""Settings for reading the lender's files."""

from datetime import date

from pydantic import Field

from cartera.settings.section import ColumnName, Section


class SourceSettings(Section):
    """How one source's files are read."""

    columns: dict[ColumnName, str] = Field(default_factory=dict)
    """Cartera's name for a column = the file's name for it."""
    constants: dict[ColumnName, bool | int | float | date | str] = Field(default_factory=dict)
    """The value of a column that the file lacks."""


class SourcesSettings(Section):
    """How each source's files are read."""

    snapshots: SourceSettings = SourceSettings()
    applications: SourceSettings = SourceSettings()
    borrowers: SourceSettings = SourceSettings()
    macro: SourceSettings = SourceSettings()
    ledger: SourceSettings = SourceSettings()
