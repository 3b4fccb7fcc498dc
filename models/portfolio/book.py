"""A book of obligors, and how their default rates depend on sectors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, IntArray, finite, probabilities
from cartera.models.errors import ModelError

GENERAL = "(general)"
SPECIFIC = "(specific)"
WEIGHT_ROUNDING = 1e-6
_STATED_VOLATILITY = 0.5


@dataclass(frozen=True, eq=False)
class Sector:
    """The obligors, by rising position in the book, that owe the share `weights` of their PD to one factor."""

    name: str
    members: IntArray
    weights: FloatArray
    volatility: float = 0.0
    """The standard deviation of the factor, whose mean is 1."""


class Holding(NamedTuple):
    """For each member of a sector, its mean number of defaults there and the loss of each. Both are 0 if either is."""

    defaults: FloatArray
    loss: FloatArray


@dataclass(frozen=True, eq=False)
class Book:
    """Obligors, with their PD, loss on default and standard deviation of PD. Make one with `Book.of`.

    Specific risk is a sector with no volatility, so each obligor's weights sum to 1.
    """

    pd: FloatArray
    loss: FloatArray
    volatility: FloatArray
    sectors: tuple[Sector, ...]

    @classmethod
    def of(
        cls,
        pd: ArrayLike,
        loss: ArrayLike,
        *,
        volatility: ArrayLike | None = None,
        sector: ArrayLike | None = None,
        weights: Mapping[str, ArrayLike] | None = None,
    ) -> Self:
        """The book with these PDs and losses on default (EAD × LGD). `volatility` is half the PD unless given.

        `weights` has a column per sector, and what an obligor's weights leave of 1 is specific risk. An obligor whose
        weights are all NaN belongs wholly to its `sector`. Those with neither share the sector "(general)".
        """
        pds, losses = probabilities(pd, "pd"), finite(loss, "loss", 0)
        deviations = pds * _STATED_VOLATILITY if volatility is None else finite(volatility, "volatility", 0)
        count = next((len(array) for array in (pds, losses, deviations) if array.ndim), 1)
        columns = {name: _column(values, f"The weight of {name}", count) for name, values in (weights or {}).items()}
        pds, losses = _column(pds, "pd", count), _column(losses, "loss", count)
        return cls(pds, losses, _column(deviations, "volatility", count), _sectors(count, sector, columns))._fitted()

    def __len__(self) -> int:
        return len(self.pd)

    @cached_property
    def expected_loss(self) -> float:
        """The mean loss."""
        return float(self.pd @ self.loss)

    @cached_property
    def holdings(self) -> tuple[Holding, ...]:
        """The book by sector. Working through these spares a large book many arrays of its full length."""
        pairs = ((sector.weights * self.pd[sector.members], self.loss[sector.members]) for sector in self.sectors)
        return tuple(Holding(defaults * (loss > 0), loss * (defaults > 0)) for defaults, loss in pairs)

    @cached_property
    def sector_losses(self) -> FloatArray:
        """Each sector's share of the expected loss, in money."""
        return np.array([defaults @ loss for defaults, loss in self.holdings])

    @property
    def systematic_variance(self) -> float:
        """The part of the loss's variance that comes from the sectors' factors."""
        return float(np.sum((self.sector_losses * [sector.volatility for sector in self.sectors]) ** 2))

    @cached_property
    def variance(self) -> float:
        """The variance of the loss, in closed form."""
        return sum(float(defaults @ loss**2) for defaults, loss in self.holdings) + self.systematic_variance

    def independent(self) -> Self:
        """The same obligors with fixed PDs."""
        return replace(self, sectors=(Sector(SPECIFIC, np.arange(len(self)), np.ones(len(self))),))

    def single_factor(self) -> Self:
        """The same obligors, all wholly in one sector."""
        return replace(self, sectors=(Sector(GENERAL, np.arange(len(self)), np.ones(len(self))),))._fitted()

    def by_obligor(self, obligor: IntArray) -> Self:
        """The book in which accounts with the same number in `obligor`, counted from 0, default together.

        PD and volatility are means weighted by loss, and sector weights by expected loss, which is therefore kept.
        """
        count = int(obligor.max(initial=-1)) + 1
        by_loss, by_risk = _shares(obligor, self.loss), _shares(obligor, self.pd * self.loss)
        sectors = []
        for sector in self.sectors:
            members, position = np.unique(obligor[sector.members], return_inverse=True)
            sectors.append(Sector(sector.name, members, sum_by(position, sector.weights * by_risk[sector.members])))
        pd = np.minimum(sum_by(obligor, by_loss * self.pd, count), 1)
        loss, volatility = sum_by(obligor, self.loss, count), sum_by(obligor, by_loss * self.volatility, count)
        return type(self)(pd, loss, volatility, tuple(sectors))._fitted()

    def select(self, rows: IntArray) -> Self:
        """The obligors at these rising positions, under the same factors."""
        position = np.full(len(self), -1)
        position[rows] = np.arange(len(rows))
        sectors = []
        for sector in self.sectors:
            members = position[sector.members]
            kept = np.flatnonzero(members >= 0)
            sectors.append(Sector(sector.name, members[kept], sector.weights[kept], sector.volatility))
        return type(self)(self.pd[rows], self.loss[rows], self.volatility[rows], tuple(sectors))

    def _fitted(self) -> Self:
        """With each sector's volatility set from its members'. One that can lose nothing has no say."""
        sectors, at_risk = [], (self.loss > 0) & (self.pd > 0)
        for sector in self.sectors:
            weights = sector.weights * at_risk[sector.members]
            mean = 0.0 if sector.name == SPECIFIC else weights @ self.pd[sector.members]
            relative = weights @ self.volatility[sector.members] / mean if mean else 0.0
            sectors.append(replace(sector, volatility=float(relative)))
        return replace(self, sectors=tuple(sectors))


def sum_by(group: IntArray, values: FloatArray, count: int = 0) -> FloatArray:
    """The sum of `values` in each group, for at least `count` groups numbered from 0."""
    return np.bincount(group, values, count).astype(np.float64, copy=False)


def rows_by(group: IntArray, count: int) -> Iterator[IntArray]:
    """The rising positions of each group from 0 to `count - 1`."""
    order = np.argsort(group.astype(np.min_scalar_type(count)), kind="stable")  # narrow keys sort in linear time
    ends = np.cumsum(np.bincount(group, minlength=count))
    return (order[end - size : end] for end, size in zip(ends, np.diff(ends, prepend=0), strict=True))


def _shares(group: IntArray, amounts: FloatArray) -> FloatArray:
    """Each amount's share of its group's total, with equal shares of a total of 0."""
    amounts = np.where(sum_by(group, amounts)[group] > 0, amounts, 1.0)
    return amounts / sum_by(group, amounts)[group]


def _column(values: ArrayLike, name: str, count: int) -> FloatArray:
    array = np.asarray(values, dtype=np.float64)
    if array.shape not in ((), (count,)):
        raise ModelError(f"{name} must be one number, or one for each of the {count:,} obligors; got {array.shape}.")
    return array if array.ndim else np.full(count, array)


def _sectors(count: int, labels: ArrayLike | None, weights: Mapping[str, FloatArray]) -> tuple[Sector, ...]:
    parts: dict[str, list[tuple[IntArray, FloatArray]]] = {}
    weighted, total = np.zeros(count, dtype=bool), np.zeros(count)
    for name, column in weights.items():
        weighted |= ~np.isnan(column)
        members = np.flatnonzero((column != 0) & ~np.isnan(column))
        parts[name] = [(members, probabilities(column[members], f"The weight of {name}"))]
        total[members] += column[members]
    if len(over := np.flatnonzero(total > 1 + WEIGHT_ROUNDING)):
        raise ModelError(
            f"The sector weights at position {over[0]:,} sum to {total[over[0]]:g} ({len(over):,} such). "
            "Make them sum to 1 or less: what is left is specific risk."
        )
    parts = {name: [(rows, share / np.maximum(total[rows], 1))] for name, [(rows, share)] in parts.items()}
    specific = np.flatnonzero(weighted & (total < 1 - 1e-12))
    parts.setdefault(SPECIFIC, []).append((specific, 1 - total[specific]))

    # Headers are often lower-cased on their way in, while the labels keep their capitals.
    spelling = {name.casefold(): name for name in weights}
    for label, rows in _labelled(count, labels):
        members = rows[~weighted[rows]] if weights else rows
        parts.setdefault(spelling.get(label.casefold(), label), []).append((members, np.ones(len(members))))
    sectors = (_joined(name, parts[name]) for name in sorted(parts))
    return tuple(sector for sector in sectors if len(sector.members))


def _labelled(count: int, labels: ArrayLike | None) -> Iterator[tuple[str, IntArray]]:
    if labels is None:
        return iter([(GENERAL, np.arange(count))])
    codes, names = pandas.factorize(pandas.Series(labels, copy=False))
    if len(codes) != count:
        raise ModelError(f"sector must have one label for each of the {count:,} obligors; got {len(codes):,}.")
    codes += 1  # a missing label was -1
    return zip([GENERAL, *map(str, names)], rows_by(codes, len(names) + 1), strict=True)


def _joined(name: str, parts: list[tuple[IntArray, FloatArray]]) -> Sector:
    if len(parts) == 1:
        return Sector(name, *parts[0])
    members, weights = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    order = np.argsort(members, kind="stable")
    return Sector(name, members[order], weights[order])
