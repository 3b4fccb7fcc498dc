"""Markov chains: where accounts are after n steps, and where they end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, probabilities
from cartera.models.errors import ModelError


@dataclass(frozen=True)
class Absorption:
    """For each transient state: the chance of ending in each absorbing one, and the expected steps until then."""

    transient: list[int]
    absorbing: list[int]
    probabilities: FloatArray
    expected_steps: FloatArray


def n_step(matrix: ArrayLike, steps: int) -> FloatArray:
    """The chance of being in each state (column) `steps` steps after being in each (row)."""
    if steps < 0:
        raise ModelError(f"steps must be 0 or more; got {steps}.")
    return np.clip(np.linalg.matrix_power(_stochastic(matrix), steps), 0, 1)


def absorption(matrix: ArrayLike, absorbing: Sequence[int]) -> Absorption:
    """Where a chain ends when the states numbered in `absorbing` are never left: (I − Q)⁻¹R."""
    chain = _stochastic(matrix)
    transient = [state for state in range(len(chain)) if state not in absorbing]
    reaches = np.isin(np.arange(len(chain)), absorbing)
    for _ in transient:
        reaches |= (chain[:, reaches] > 0).any(axis=1)
    if not reaches.all():
        raise ModelError(f"State {np.argmin(reaches)} never reaches an absorbing state, so the chain has no end.")
    visits = np.linalg.inv(np.eye(len(transient)) - chain[np.ix_(transient, transient)])
    ends = np.clip(visits @ chain[np.ix_(transient, list(absorbing))], 0, 1)
    return Absorption(transient, list(absorbing), ends, visits.sum(axis=1))


def _stochastic(matrix: ArrayLike) -> FloatArray:
    chain = probabilities(matrix, "A transition probability")
    if chain.ndim != 2 or chain.shape[0] != chain.shape[1]:
        raise ModelError(f"A transition matrix must be square; got shape {chain.shape}.")
    totals = chain.sum(axis=1)
    if (wrong := np.flatnonzero(np.abs(totals - 1) > 1e-6)).size:
        raise ModelError(f"Each row of a transition matrix must sum to 1; row {wrong[0]} sums to {totals[wrong[0]]:g}.")
    return chain
