"""How a table declares itself. The catalogue's comments, the gates and the data dictionary all follow from this."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    """What a column holds, which fixes its SQL type, its checks and how it is printed."""

    TEXT = "text"
    INTEGER = "integer"
    BOOLEAN = "boolean"
    DATE = "date"
    TIMESTAMP = "timestamp"  # in UTC
    NUMBER = "number"
    RATE = "rate"  # a fraction that may be negative or pass 1
    PROBABILITY = "probability"  # a fraction from 0 to 1
    AMOUNT = "amount"  # money that a model computed
    MONEY = "money"  # one account's money as loaded, exact
    MONEY_TOTAL = "money_total"  # loaded money summed, exact

    @property
    def sql_type(self) -> str:
        """The DuckDB type of such a column."""
        return _SQL_TYPES.get(self, "DOUBLE")

    @property
    def portable_type(self) -> str:
        """The same type, by a name that Spark knows too."""
        return "STRING" if self is Kind.TEXT else self.sql_type


_SQL_TYPES = {
    Kind.TEXT: "VARCHAR",
    Kind.INTEGER: "BIGINT",
    Kind.BOOLEAN: "BOOLEAN",
    Kind.DATE: "DATE",
    Kind.TIMESTAMP: "TIMESTAMP",
    Kind.MONEY: "DECIMAL(18,4)",
    Kind.MONEY_TOTAL: "DECIMAL(38,4)",
}


@dataclass(frozen=True)
class Column:
    """A column. Unless it is `nullable`, a missing value in it blocks the close."""

    name: str
    kind: Kind
    description: str
    nullable: bool = False
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """A table, named `schema.table`. Tables in the schema `internal` are stored but stay out of the catalogue.

    `description` opens with the grain ("One row per ..."), and `key` lists the columns that make it.
    A table that `ties_out` covers the whole live book: each month, its accounts (the sum of its `accounts` column, else
    its distinct `account_id`) and the sum of its `balance` column, if any, must equal `results.account_states`.
    A table with `view_sql` has no files: it is that query over the other tables of the catalogue.
    """

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    ties_out: bool = False
    view_sql: str = ""

    @property
    def schema(self) -> str:
        """The part of the name before the dot."""
        return self.name.partition(".")[0]

    @property
    def column_names(self) -> list[str]:
        """The columns' names, in order."""
        return [column.name for column in self.columns]


MONTH = Column("month", Kind.DATE, "The month closed, as its first day.")
ACCOUNT_ID = Column("account_id", Kind.TEXT, "The account's identifier, as in the lender's file.")
PRODUCT = Column("product", Kind.TEXT, "The product: card, instalment, mortgage or commercial.")
