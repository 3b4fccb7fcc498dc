"""What each product's reserve was measured with, so that a change of model can be told from a change of risk."""

import hashlib
from typing import Any, get_args

from cartera.flows.context import StepContext
from cartera.flows.step import Step
from cartera.flows.steps.reserves.summary import METHOD
from cartera.settings.section import Product
from cartera.sql import sql_beside
from cartera.tables import MONTH, PRODUCT, Column, Kind, Table

RESERVE_BASES = Table(
    "internal.reserve_bases",
    "One row per month and product: what its reserve was measured with.",
    key=("month", "product"),
    columns=(
        MONTH,
        PRODUCT,
        METHOD,
        Column("basis", Kind.TEXT, "A hash of the settings and rule tables behind the reserve."),
        Column("cards", Kind.TEXT, "The champion cards behind its PDs, if any."),
    ),
)


_STATES = {"delinquency": {"bucket_edges", "default_days", "cure_months"}}
# Scenarios are left out: a new outlook is a change of risk, not of model.
_PARAMETERS = {**_STATES, "roll_rates": True, "pd": {"prefer", "calibration", "curves"}, "lgd": True, "ead": True}
_SETTINGS_BEHIND: dict[str, dict[str, Any]] = {
    "regulatory": _STATES,
    "expected_loss": _PARAMETERS,
    "ifrs9": {**_PARAMETERS, "reserves": {"ifrs9", "stated_term_months"}},
}


def _record(context: StepContext) -> None:
    settings = context.settings
    found = context.query(sql_beside(__file__, "reserve_models"))
    models = {(row.kind, row.name): row.models for row in found.itertuples()}
    rows = []
    for product in get_args(Product):
        method = settings.reserves.method_for(product)
        # Defaults are left out so that a setting which a new release adds is no change.
        chosen = settings.model_dump_json(include=_SETTINGS_BEHIND[method], exclude_defaults=True)
        rules = models.get(("rules", settings.reserves.rulebooks[product]), "") if method == "regulatory" else ""
        basis, cards = hashlib.sha256((chosen + rules).encode()).hexdigest()[:16], models.get(("cards", product), "")
        rows.append({"product": product, "reserve_method": method, "basis": basis, "cards": cards})
    context.write(RESERVE_BASES, rows)


RECORD_BASES = Step(
    "reserve_bases",
    "Notes the rules, settings and cards behind each product's reserve.",
    _record,
    writes=(RESERVE_BASES,),
    reads=("results.rules_in_force",),
    may_read=("results.models",),
)
