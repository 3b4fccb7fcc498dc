"""Getting to know a set of borrowers: correlations, principal components, clusters and discriminants."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cartera.models.arrays import BoolArray, FloatArray, IntArray
from cartera.models.errors import InsufficientDataError, ModelError
from cartera.models.scoring.binning import Unusable, variable_type
from cartera.models.scoring.clusters import Distance, Linkage, cluster
from cartera.models.scoring.cutoffs import Policy
from cartera.models.scoring.recipe import Recipe
from cartera.models.scoring.rivals import Discriminant, discriminant
from cartera.models.scoring.sample import Outcomes
from cartera.models.scoring.separation import discrimination
from cartera.models.scoring.splitting import hold_out
from cartera.models.scoring.standardising import Standardised, standardise
from cartera.models.scoring.values import as_categories

LEAST_ROWS = 10
LEAST_BADS = 10


@dataclass(frozen=True, eq=False)
class Exploration:
    """Tables that describe the borrowers. Those that need outcomes are empty, or lack their columns, without them."""

    correlations: pd.DataFrame
    """`variable`, then a column for each number."""
    components: pd.DataFrame
    """`component`, `eigenvalue`, `variance_share`, `cumulative_share`, `kept`."""
    loadings: pd.DataFrame
    """`variable`, then its correlation with each kept component: `pc1`, `pc2`, ..."""
    members: pd.DataFrame
    """For each row, in order: `cluster`, `pc1`, `pc2`, ..."""
    clusters: pd.DataFrame
    """`cluster`, `borrowers`, `share`, `bads`, `bad_rate`."""
    profiles: pd.DataFrame
    """`cluster`, `variable`, `typical` (a number's median, a category's share) and `standard_score` (the mean)."""
    discriminants: pd.DataFrame
    """`method`, `prior`, `gini`, the confusion matrix and `cost` per borrower, on a fifth held out."""
    notes: tuple[str, ...]


def explore(
    table: pd.DataFrame,
    bad: ArrayLike | None = None,
    *,
    clusters: int = 4,
    distance: Distance = "canberra",
    linkage: Linkage = "ward",
    power: float = 3.0,
    prior: float | None = None,
    policy: Policy | None = None,
) -> Exploration:
    """Explore every usable column of `table`.

    Clusters are of the components whose eigenvalue is over 1, or for `gower` of the columns themselves. `power` is
    Minkowski's. The discriminants take `prior` as the chance of a bad, by default the sample's, and the costs of
    errors from `policy`.
    """
    if distance not in get_args(Distance) or linkage not in get_args(Linkage):
        raise ModelError(f"distance is one of {get_args(Distance)}, and linkage one of {get_args(Linkage)}.")
    if clusters < 2 or not 1 <= power < np.inf or not (prior is None or 0 < prior < 1):
        raise ModelError("There must be 2 clusters or more, a power of 1 or more, and a prior between 0 and 1.")
    if len(table) < max(LEAST_ROWS, clusters):
        raise InsufficientDataError(f"Exploring needs {max(LEAST_ROWS, clusters)} rows, and there are {len(table)}.")
    outcomes = None if bad is None else Outcomes.of(len(table), bad, None, None)
    inputs = standardise(table, np.ones(len(table), dtype=bool), Recipe())
    names, numbers = np.array(inputs.names)[inputs.is_number].tolist(), inputs.values[:, inputs.is_number]
    if not names:
        raise InsufficientDataError("Exploring needs a column of numbers that vary, and there is none.")

    correlations = numbers.T @ numbers / len(numbers)
    eigenvalues, vectors = principal_components(correlations)
    kept = max(int((eigenvalues > 1 + 1e-9).sum()), 1)
    labels, scores = [f"pc{number}" for number in range(1, kept + 1)], numbers @ vectors[:, :kept]
    categories, notes = _categories(table)
    points, is_number = _mixed(table, numbers, inputs, categories) if distance == "gower" else (scores, np.ones(kept))
    found = cluster(points, is_number.astype(bool), clusters, distance, linkage, power)
    measurable = outcomes is not None and min(outcomes.totals) >= LEAST_BADS
    if not measurable:
        notes.append(f"Discriminants need outcomes with {LEAST_BADS} bads and as many goods, so there are none.")
    share = eigenvalues / eigenvalues.sum()
    return Exploration(
        correlations=_by_variable(correlations, names, names),
        components=pd.DataFrame(
            {
                "component": np.arange(1, len(names) + 1),
                "eigenvalue": eigenvalues,
                "variance_share": share,
                "cumulative_share": share.cumsum(),
                "kept": np.arange(len(names)) < kept,
            }
        ),
        loadings=_by_variable(vectors[:, :kept] * np.sqrt(eigenvalues[:kept]), names, labels),
        members=pd.DataFrame({"cluster": found, **dict(zip(labels, scores.T, strict=True))}),
        clusters=_sizes(found, outcomes),
        profiles=_profiles(inputs, found),
        discriminants=_discriminants(table, outcomes, prior, policy or Policy())
        if outcomes is not None and measurable
        else pd.DataFrame(),
        notes=tuple(notes),
    )


def principal_components(correlations: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The eigenvalues, largest first, and their vectors as columns, each with its largest entry positive."""
    eigenvalues, vectors = np.linalg.eigh(correlations)
    eigenvalues, vectors = eigenvalues[::-1].clip(min=0), vectors[:, ::-1]
    return eigenvalues, vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(vectors))])


def _categories(table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The columns that hold categories, and a note on each that is unusable."""
    categories, notes = [], []
    for name in table.columns:
        try:
            categories += [name] * (variable_type(name, table[name], Recipe()) == "category")
        except Unusable as reason:
            notes.append(f"{name} was left out: {reason}.")
    return categories, notes


def _mixed(
    table: pd.DataFrame, numbers: FloatArray, inputs: Standardised, categories: list[str]
) -> tuple[FloatArray, BoolArray]:
    shares = (numbers - numbers.min(axis=0)) / np.ptp(numbers, axis=0)
    shares[np.isnan(inputs.raw[:, inputs.is_number])] = np.nan
    codes = [np.where(places < 0, np.nan, places) for places in (as_categories(table[name])[0] for name in categories)]
    points = np.column_stack([shares, *codes])
    return points, np.arange(points.shape[1]) < shares.shape[1]


def _by_variable(values: FloatArray, rows: list[str], columns: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=columns)
    table.insert(0, "variable", rows, allow_duplicates=True)
    return table


def _sizes(found: IntArray, outcomes: Outcomes | None) -> pd.DataFrame:
    sizes = np.bincount(found)[1:]
    table = pd.DataFrame({"cluster": np.arange(1, len(sizes) + 1), "borrowers": sizes, "share": sizes / sizes.sum()})
    if outcomes is None:
        return table
    bads = np.bincount(found, outcomes.bad)[1:].astype(int)
    return table.assign(bads=bads, bad_rate=bads / sizes)


def _profiles(inputs: Standardised, found: IntArray) -> pd.DataFrame:
    raw = pd.DataFrame(inputs.raw).groupby(found)
    typical = np.where(inputs.is_number, raw.median(), raw.mean())
    return pd.DataFrame(
        {
            "cluster": np.repeat(np.arange(1, len(typical) + 1), len(inputs.names)),
            "variable": inputs.names * len(typical),
            "typical": typical.ravel(),
            "standard_score": pd.DataFrame(inputs.values).groupby(found).mean().to_numpy().ravel(),
        }
    )


def _discriminants(table: pd.DataFrame, outcomes: Outcomes, prior: float | None, policy: Policy) -> pd.DataFrame:
    held = hold_out(outcomes.bad, None, 0.2)
    values, bad = standardise(table, ~held, Recipe()).values, outcomes.bad[held]
    prior = prior or float(outcomes.bad.mean())
    at_stake_if_bad, at_stake_if_good = prior * policy.loss_per_bad, (1 - prior) * policy.gain_per_good
    rows = []
    for kind in get_args(Discriminant):
        evidence = discriminant(kind, values, outcomes, ~held)[held]
        approved = np.exp(evidence.clip(-500, 500)) * at_stake_if_good >= at_stake_if_bad
        rows.append(
            {
                "method": kind,
                "prior": prior,
                "gini": discrimination(evidence, bad).gini,
                "goods_approved": int((approved & ~bad).sum()),
                "goods_declined": int((~approved & ~bad).sum()),
                "bads_approved": int((approved & bad).sum()),
                "bads_declined": int((~approved & bad).sum()),
                "cost": at_stake_if_bad * approved[bad].mean() + at_stake_if_good * (~approved[~bad]).mean(),
            }
        )
    return pd.DataFrame(rows)
