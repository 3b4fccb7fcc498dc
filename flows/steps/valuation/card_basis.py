"""What the card methods all start from."""

from dataclasses import dataclass
from typing import Self

from cartera.flows.context import StepContext
from cartera.flows.steps.valuation.card_history import CardHistory, read_history
from cartera.flows.steps.valuation.card_parameters import CardParameters, estimate_parameters
from cartera.flows.steps.valuation.scope import Scope
from cartera.settings import Settings


@dataclass(frozen=True)
class CardBasis:
    """The history and parameters of the cards in scope."""

    history: CardHistory
    parameters: CardParameters
    settings: Settings
    scope: Scope

    @classmethod
    def read(cls, context: StepContext, scope: Scope) -> Self | None:
        """This month's basis, or None if there is no live card in scope."""
        history = read_history(context, scope)
        if history is None:
            return None
        attrition = float(context.query(scope.sql("mean_attrition"))["attrition"].iloc[0])
        return cls(
            history, estimate_parameters(history, context.settings.valuation, attrition), context.settings, scope
        )

    @property
    def cards(self) -> int:
        """The live cards."""
        return int(self.parameters.value("cards"))

    def absent_note(self, *columns: str) -> list[str]:
        """A note of those of these income columns that no card has had, if any."""
        absent = [column for column in columns if not self.history.has_had(column)]
        return [f"The files have no {', '.join(absent)}: counted as 0 unless a setting gives it."] if absent else []

    def short_note(self) -> list[str]:
        """A note that the estimates rest on less than a year, if they do."""
        months = self.history.months
        return [f"Estimated from {months} month{'s' * (months > 1)} of history, not 12."] if months < 12 else []
