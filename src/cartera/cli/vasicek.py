"""`cartera vasicek`: the long-run PD and asset correlation of a plain series of default rates."""

import math
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cartera.cli.app import app
from cartera.cli.output import FormatOption, OutputOption, emit
from cartera.cli.terminal import note
from cartera.errors import CarteraError
from cartera.models.errors import ModelError

if TYPE_CHECKING:
    from cartera.ingest.default_series import DefaultSeries
    from cartera.models.pd import VasicekFit

_CYCLE_MONTHS = 84


class LinkName(StrEnum):
    """The curve G."""

    PROBIT = "probit"
    LOGIT = "logit"


def _column(help_text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="COLUMN", help=help_text)


@app.command()
def vasicek(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with a row per period. Needs no workspace.")],
    rate: Annotated[str | None, _column("The default rate, as a fraction: fitted by regression.")] = None,
    accounts: Annotated[str | None, _column("With --defaults, the counts: fitted by binomial likelihood.")] = None,
    defaults: Annotated[str | None, _column("The accounts that defaulted. Zero is allowed.")] = None,
    macro: Annotated[list[str] | None, _column("A series to regress on. May be repeated.")] = None,
    period: Annotated[str | None, _column("The date or year. Without it, rows are consecutive and in order.")] = None,
    by: Annotated[str | None, _column("Fit each of its values apart, such as each rating.")] = None,
    link: Annotated[LinkName, typer.Option(help="The curve that takes rates to the real line.")] = LinkName.PROBIT,
    lags: Annotated[
        int | None,
        typer.Option(min=0, help="Newey-West lags. By default, the larger of a year's overlap and 4(n/100)^(2/9)."),
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Give the PD at these values of every --macro.")
    ] = None,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Fit the Vasicek model to a series of default rates: long-run PD, asset correlation and macro effects."""
    if bool(rate) == bool(accounts or defaults) or bool(accounts) != bool(defaults):
        raise typer.BadParameter("Give either --rate, or both --accounts and --defaults.")
    values = _scenario_values(scenario or [], macro or [])

    from cartera.ingest.default_series import SeriesColumns, read_default_series

    groups, notes = read_default_series(file, SeriesColumns(rate, accounts, defaults, tuple(macro or ()), period, by))
    for line in notes:
        note(f"Warning: {line}")
    rows, failures = [], []
    for series in groups:
        place = f"{file}, {by} {series.group}" if by else str(file)
        try:
            fit = _fit(series, link, lags)
        except ModelError as error:
            failures.append(f"{place}: no fit, as it {error}.")
            continue
        for remark in _remarks(fit, series):
            note(f"{place}: {remark}.")
        rows += [(*[series.group] * bool(by), *figure) for figure in _figures(fit, values)]
    if not rows:
        raise CarteraError("\n".join(failures))
    for failure in failures:
        note(failure)
    emit([*["group"] * bool(by), "figure", "estimate", "standard_error"], rows, form, output)


def _scenario_values(pairs: list[str], series: list[str]) -> dict[str, float]:
    values = {}
    for pair in pairs:
        name, _, number = pair.rpartition("=")
        try:
            values[name] = float(number)
        except ValueError:
            values[name] = math.nan
        if name not in series or not math.isfinite(values[name]):
            message = f'"{pair}" should be a --macro column and a number, such as growth=-0.02.'
            raise typer.BadParameter(message, param_hint="--scenario")
    if values and (absent := [name for name in series if name not in values]):
        raise typer.BadParameter(f"Give a value for {', '.join(absent)} too.", param_hint="--scenario")
    return values


def _fit(series: "DefaultSeries", link: LinkName, lags: int | None) -> "VasicekFit":
    from cartera.models.pd import fit_default_counts, fit_default_rates

    if lags is None:
        overlap = math.ceil(12 / series.months_apart) - 1 if series.months_apart else 0
        lags = max(overlap, int(4 * (series.outcome.size / 100) ** (2 / 9)))
    if series.accounts is None:
        return fit_default_rates(series.outcome, series.regressors, link=link.value, lags=lags)
    return fit_default_counts(series.accounts, series.outcome, series.regressors, link=link.value, lags=lags)


def _remarks(fit: "VasicekFit", series: "DefaultSeries") -> Iterator[str]:
    yield from fit.notes
    if empty := sum(math.isnan(value) for value in series.outcome):
        yield f"{empty} periods have no figure and are left out"
    # With no dates, the periods could be months.
    if fit.periods * (series.months_apart or 1) < _CYCLE_MONTHS:
        verb = "is" if series.months_apart else "may be"
        yield f"the history {verb} shorter than a cycle ({_CYCLE_MONTHS} months), which can understate the correlation"


def _figures(fit: "VasicekFit", scenario: dict[str, float]) -> Iterator[tuple[str, float | None, float | None]]:
    yield "mean_pd", fit.mean_pd, fit.mean_pd_error
    yield "median_pd", fit.median_pd, None
    yield "correlation", fit.correlation, fit.correlation_error
    if scenario:
        yield "scenario_pd", fit.point_in_time_pd(scenario), None
    for term, coefficient, error in zip(fit.terms, fit.coefficients, fit.standard_errors, strict=True):
        yield f"coefficient:{term}", float(coefficient), float(error)
    yield "periods", fit.periods, None
    yield "lags", fit.lags, None
    yield "aic", fit.aic, None
    yield "bic", fit.bic, None
