"""One month's states, roll rates and windowed features, by hand in DuckDB (the floor) and in idiomatic pandas.

Both read the last 13 months of snapshots and write Parquet. Neither converts currencies, carries lifetime facts, or
checks anything.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from cartera.features.accounts import MEASURES, WINDOWS
from cartera.sql import literal
from cartera.store.engine import connect

EDGES = (1, 30, 60, 90, 120, 150, 180)
AMOUNTS = sorted({"balance", *(column for measure in MEASURES for column in measure.inputs)})


def _statistic_sql(statistic: str, values: list[str]) -> str:
    def total(terms: list[str]) -> str:
        return f"({' + '.join(terms)})"

    seen, known = [f"({value} is not null)::int" for value in values], [f"coalesce({value}, 0)" for value in values]
    n, y = total(seen), total(known)
    x, xx = (total([f"{lag**power} * {term}" for lag, term in enumerate(seen)]) for power in (1, 2))
    xy = total([f"{lag} * {term}" for lag, term in enumerate(known)])
    return {
        "avg": f"{y} / {n}",
        "max": f"greatest({', '.join(values)})",
        "slope": f"({x} * {y} - {n} * {xy}) / ({n} * {xx} - {x} * {x})",
    }[statistic]


def in_duckdb(files: list[Path], folder: Path) -> None:
    """`files` are the snapshots, newest first."""
    bucket = " + ".join(f"(days_past_due >= {edge})::int" for edge in EDGES)
    lagged = [
        f"({measure.sql.replace('now.', f'm{lag}.').replace('prior.', f'm{lag + 1}.')})::double as {measure.name}_{lag}"
        for measure in MEASURES
        for lag in range(12)
    ]
    features = [f"{measure.name}_0 as {measure.name}" for measure in MEASURES] + [
        f"{_statistic_sql(statistic, [f'{measure.name}_{lag}' for lag in range(n)])} as {measure.name}_{statistic}_{n}m"
        for measure in MEASURES
        for statistic in measure.statistics
        for n in WINDOWS
    ]
    joins = " ".join(f"left join m{lag} using (account_id)" for lag in range(1, 13))
    queries = {
        "states": "select month, account_id, product, balance, days_past_due, bucket, bucket >= 4 as in_default, "
        "datediff('month', opened_on, month) as months_on_book from m0",
        "roll_rates": "select m1.product, m1.bucket as from_state, coalesce(m0.bucket::text, 'left') as to_state, "
        "count(*), sum(greatest(m1.balance, 0)) from m1 left join m0 using (account_id) group by all",
        "features": f"select account_id, {', '.join(features)} "
        f"from (select account_id, {', '.join(lagged)} from m0 {joins})",
    }
    with connect() as connection:
        connection.execute("set preserve_insertion_order = false")
        for lag, file in enumerate(files):
            connection.execute(
                f"create view m{lag} as select *, {bucket} as bucket from {literal(file)} where status = 'active'"
            )
        for name, query in queries.items():
            connection.execute(f"copy ({query}) to {literal(folder / f'{name}.parquet')}")


def in_pandas(files: list[Path], folder: Path) -> None:
    """`files` are the snapshots, newest first."""
    columns, live = ["account_id", "product", "days_past_due", *AMOUNTS], [("status", "=", "active")]
    months = []
    for lag, file in enumerate(files):
        rows = pd.read_parquet(file, columns=columns, filters=live, dtype_backend="pyarrow")
        months.append(rows.astype(dict.fromkeys([*AMOUNTS, "days_past_due"], "float64")).assign(lag=lag))
    book = pd.concat(months, ignore_index=True)
    del months
    book["bucket"] = np.searchsorted(EDGES, book["days_past_due"], side="right")
    states = book[book["lag"] == 0].set_index("account_id")
    states.assign(in_default=states["bucket"] >= 4).to_parquet(folder / "states.parquet")
    pairs = book[book["lag"] == 1].join(states["bucket"].rename("to_state"), on="account_id")
    pairs.groupby(["product", "bucket", "to_state"], dropna=False)["balance"].agg(["size", "sum"]).to_parquet(
        folder / "rolls.parquet"
    )

    book["account_id"] = book["account_id"].astype("category")
    prior = book.groupby("account_id")[["balance", "minimum_payment"]].shift(-1)
    book["utilisation"] = book["balance"] / book["credit_limit"]
    book["revolving_share"] = book["revolving_balance"] / book["balance"]
    book["payment_over_prior_balance"] = book["payment"] / prior["balance"]
    book["payment_over_minimum"] = book["payment"] / prior["minimum_payment"]
    names = {s: [measure.name for measure in MEASURES if s in measure.statistics] for s in ("avg", "max", "slope")}
    features = [book[book["lag"] == 0].set_index("account_id")[[measure.name for measure in MEASURES]]]
    for n in WINDOWS:
        window = book[book["lag"] < n]
        accounts = window.groupby("account_id")
        x = accounts["lag"].transform("mean") - window["lag"]
        products = window[names["slope"]].mul(x, axis=0).groupby(window["account_id"]).sum()
        slopes = products.div((x**2).groupby(window["account_id"]).sum(), axis=0)
        found = {"avg": accounts[names["avg"]].mean(), "max": accounts[names["max"]].max(), "slope": slopes}
        features += [frame.add_suffix(f"_{statistic}_{n}m") for statistic, frame in found.items()]
    pd.concat(features, axis=1, join="inner").to_parquet(folder / "features.parquet")
