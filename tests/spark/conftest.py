"""These tests need the `spark` extra and Java, so `make test` leaves them to `make test-spark`."""

from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def spark_defaults():
    """Spark reads conf/spark-defaults.conf, as it would a lender's, and is stopped at the end."""
    from pyspark.sql import SparkSession

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_CONF_DIR", str(Path(__file__).parent / "conf"))
        yield
    if session := SparkSession._instantiatedSession:
        session.stop()
