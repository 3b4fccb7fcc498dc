"""The report's sections, one per subject, in order. Each is a function of the published month and the language."""

from collections.abc import Callable

from cartera.report.blocks import Section
from cartera.report.close import Close
from cartera.report.language import Language
from cartera.report.sections import (
    assumptions,
    capital,
    cycle,
    delinquency,
    lineage,
    losses,
    quality,
    reserves,
    scores,
    valuation,
    vintages,
)

SECTIONS: tuple[Callable[[Close, Language], Section], ...] = (
    quality.section,
    delinquency.section,
    vintages.section,
    reserves.section,
    scores.section,
    cycle.section,
    losses.section,
    capital.section,
    valuation.section,
    assumptions.section,
    lineage.section,
)
