"""The choices that shape a scorecard."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from cartera.models.errors import ModelError
from cartera.models.scoring.values import text_of

FEW_BADS = 500
Selection = Literal["stepwise", "forward", "backward", "none"]
Encoding = Literal["woe", "bad_rate"]


@dataclass(frozen=True)
class Scale:
    """Points: `base_score` at `base_odds` goods to one bad, and `pdo` more each time the odds double."""

    base_score: float = 400.0
    base_odds: float = 1.0
    pdo: float = 80.0

    def __post_init__(self) -> None:
        if not (0 < self.base_odds < math.inf and 0 < self.pdo < math.inf and math.isfinite(self.base_score)):
            raise ModelError("base_odds and pdo must be above 0, and base_score a finite number.")

    @property
    def factor(self) -> float:
        """Points per unit of log odds."""
        return self.pdo / math.log(2)

    @property
    def offset(self) -> float:
        """The score at even odds."""
        return self.base_score - self.factor * math.log(self.base_odds)

    def constant(self, intercept: float) -> int:
        """The points that every account starts with."""
        return round(self.offset + self.factor * intercept)

    def points(self, coefficient: float, value: float) -> int:
        """The points of a bin whose WOE, or other encoding, is `value`."""
        return round(self.factor * coefficient * value)


@dataclass(frozen=True)
class Recipe:
    """How bins are cut, variables chosen and points scaled."""

    max_bins: int = 8
    """The most bins of a variable, not counting those for missing values and special codes."""
    min_bin_share: float = 0.05
    """The least share of the sample in a bin, unless its bad rate is very different."""
    allow_turn: bool = True
    """Whether a number's bad rate may change direction once, where that clearly pays."""
    min_iv: float | None = None
    """The least IV of a variable. None is 0.02, waived where the link to the outcome is beyond doubt (p < 0.001)."""
    selection: Selection = "stepwise"
    significance: float | None = None
    """The level at which variables enter and stay. None is 5%, or 30% with under 500 bads and at most 30 candidates."""
    shrink: bool | None = None
    """Whether the points come from coefficients drawn towards their mean. None is yes with under 500 bads."""
    max_correlation: float = 0.9
    """Two variables whose encodings correlate more than this repeat each other."""
    max_variables: int = 20
    min_bads: int = 20
    """The fewest bads, and the fewest goods, that a card is fitted on."""
    encoding: Encoding = "woe"
    scale: Scale = Scale()
    special_codes: Mapping[str, Sequence[float | str]] = field(default_factory=dict)
    """By variable, the values that are codes rather than quantities."""
    detect_codes: bool = True
    """Whether up to three negative whole numbers in an otherwise non-negative variable are taken for special codes."""
    fixed_bins: Mapping[str, Sequence[float] | Sequence[Sequence[str]]] = field(default_factory=dict)
    """By variable, the values at which new bins begin, or the groups of categories."""
    categorical: Sequence[str] = ()
    """Variables whose numbers are only names."""

    def __post_init__(self) -> None:
        for holds, rule in (
            (self.max_bins >= 2, "max_bins must be 2 or more"),
            (0 <= self.min_bin_share <= 0.5, "min_bin_share must be from 0 to 0.5"),
            (self.min_iv is None or self.min_iv >= 0, "min_iv must be 0 or more"),
            (self.significance is None or 0 < self.significance < 1, "significance must be between 0 and 1"),
            (0 < self.max_correlation <= 1, "max_correlation must be above 0 and at most 1"),
            (self.max_variables >= 1, "max_variables must be 1 or more"),
            (self.min_bads >= 1, "min_bads must be 1 or more"),
            (self.selection in get_args(Selection), f"selection must be one of {', '.join(get_args(Selection))}"),
            (self.encoding in get_args(Encoding), f"encoding must be one of {', '.join(get_args(Encoding))}"),
        ):
            if not holds:
                raise ModelError(f"{rule}.")
        # Lists, tuples and arrays of the same values make the same recipe.
        object.__setattr__(self, "categorical", tuple(self.categorical))
        for name in ("special_codes", "fixed_bins"):
            object.__setattr__(self, name, {key: _plain(values) for key, values in getattr(self, name).items()})

    def level(self, bads: float, candidates: int) -> float:
        """The significance level for a sample with that many independent bads."""
        # With few bads a 5% test misses real predictors, and with few candidates a looser one admits little noise.
        return self.significance or (0.3 if bads < FEW_BADS and candidates <= 30 else 0.05)

    @property
    def named_variables(self) -> list[str]:
        """The variables that it gives instructions for."""
        return list(dict.fromkeys([*self.special_codes, *self.fixed_bins, *self.categorical]))


def _plain(values: Iterable[Any], nested: bool = False) -> tuple[Any, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"Special codes and fixed bins are given as lists; got {values!r}.")
    if nested:
        return tuple(map(text_of, values))
    return tuple(
        each if isinstance(each, str) else _plain(each, nested=True) if isinstance(each, Iterable) else float(each)
        for each in values
    )
