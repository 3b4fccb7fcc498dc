"""Good, indeterminate or bad, from each of the 15 states' chance of ending in the worst."""

from dataclasses import dataclass
from typing import Literal

from cartera.models.errors import ModelError

STATES = tuple(f"({now},{most})" for now in range(5) for most in range(now, 5))
"""(payments missed now, the most missed in six months), each capped at 4."""
WORST = STATES[-1]


@dataclass(frozen=True)
class StateLabel:
    """A state's record: its accounts, their chance of being in (4,4) six months later, and so its label."""

    state: str
    accounts: int
    chance: float | None
    label: Literal["good", "indeterminate", "bad", "thin"]


def label_states(
    counts: dict[str, tuple[int, int]], *, good_at_most: float = 0.14, bad_at_least: float = 0.42, least: int = 30
) -> list[StateLabel]:
    """Each of the 15 states' label, from its accounts and those of them that were in (4,4) six months later.

    A state with under `least` accounts is `thin`, and takes no label. (4,4) is bad however few it has.
    """
    if not 0 <= good_at_most < bad_at_least <= 1:
        raise ModelError("The chance up to which a state is good must be below the one from which it is bad.")
    if unknown := sorted(set(counts) - set(STATES)):
        raise ModelError(f"{unknown[0]} is not one of the 15 states, such as (0,2).")
    labels = []
    for state in STATES:
        accounts, ended_worst = counts.get(state, (0, 0))
        chance = ended_worst / accounts if accounts else None
        if state == WORST:
            labels.append(StateLabel(state, accounts, chance, "bad"))
        elif chance is None or accounts < least:
            labels.append(StateLabel(state, accounts, chance, "thin"))
        elif chance <= good_at_most:
            labels.append(StateLabel(state, accounts, chance, "good"))
        else:
            labels.append(StateLabel(state, accounts, chance, "bad" if chance >= bad_at_least else "indeterminate"))
    return labels
