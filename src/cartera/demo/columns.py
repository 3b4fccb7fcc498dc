"""Many records held as one array per field, so that a month of a whole book is a few array operations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.random import Generator
from numpy.typing import ArrayLike, DTypeLike, NDArray

from cartera.models.arrays import BoolArray, FloatArray, IntArray


@dataclass
class Columns:
    """Base of the dataclasses whose fields are arrays of one length."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, rows: BoolArray | IntArray) -> Self:
        """A copy of some rows."""
        return type(self)(**{name: values[rows] for name, values in vars(self).items()})

    def followed_by(self, other: Self) -> Self:
        """These rows, then those of `other`."""
        return type(self)(**{name: np.concatenate([mine, vars(other)[name]]) for name, mine in vars(self).items()})

    def put(self, rows: IntArray, other: Self) -> None:
        """Overwrite some rows with those of `other`."""
        for name, values in vars(self).items():
            values[rows] = vars(other)[name]


def zeros(count: int, dtype: DTypeLike, *fields: str) -> dict[str, NDArray[Any]]:
    """Starting values for some fields."""
    return {field: np.zeros(count, dtype) for field in fields}


def logistic(log_odds: ArrayLike) -> FloatArray:
    """The probability with these log odds."""
    return 1 / (1 + np.exp(-np.asarray(log_odds, dtype=np.float64)))


def happens(rng: Generator, chance: FloatArray) -> BoolArray:
    """One draw for each chance."""
    return rng.random(len(chance)) < chance


def rounded(values: FloatArray, step: float) -> FloatArray:
    """The nearest multiples of `step`, and at least one step."""
    return np.maximum(np.rint(values / step), 1) * step


def money(cents: FloatArray, known: BoolArray | None = None) -> pa.Array:
    """Whole cents as amounts. The simulation counts in cents so that its accounting is exact."""
    return optional(cents / 100, known)


def optional(values: ArrayLike, known: BoolArray | None) -> pa.Array:
    """`values`, NULL where they are not known."""
    return pa.array(values, mask=None if known is None else ~known)


def labels(codes: IntArray | BoolArray, names: Sequence[str], known: BoolArray | None = None) -> pa.Array:
    """The name of each code."""
    return pa.DictionaryArray.from_arrays(optional(codes.astype(np.int8), known), pa.array(names))


def identifiers(prefix: str, numbers: IntArray, known: BoolArray | None = None) -> pa.Array:
    """Text such as `C00000042`."""
    return pc.binary_join_element_wise(prefix, pc.ascii_lpad(optional(numbers, known).cast(pa.string()), 8, "0"), "")


def dates(days: IntArray) -> pa.Array:
    """Days since 1970 as dates."""
    return pa.array(days.astype(np.int32), pa.date32())


def table(schema: pa.Schema, rows: int, columns: dict[str, pa.Array]) -> pa.Table:
    """A table of `schema`, NULL in the columns that are not given."""
    absent = {field.name: pa.nulls(rows, field.type) for field in schema if field.name not in columns}
    return pa.Table.from_pydict(columns | absent, schema)
