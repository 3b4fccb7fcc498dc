"""What defines a feature."""

from dataclasses import dataclass

from cartera.settings.features import Entity
from cartera.tables import Column, Kind


@dataclass(frozen=True)
class Feature:
    """A column of an entity's feature table, with the portable SQL expression that dbt computes it by."""

    name: str
    entity: Entity
    kind: Kind
    description: str
    sql: str
    window_months: int | None = 1
    """The calendar months that it looks at, this one included. None for all since the account was first seen."""
    inputs: tuple[str, ...] = ()
    """The optional input columns without which it is empty."""
    custom: bool = False

    @property
    def column(self) -> Column:
        """Its declaration in the feature table."""
        return Column(self.name, self.kind, self.description, nullable=True)


def ratio_sql(numerator: str, denominator: str) -> str:
    """A ratio that is NULL unless its denominator is positive."""
    return f"case when {denominator} > 0 then cast({numerator} as double) / cast({denominator} as double) end"
