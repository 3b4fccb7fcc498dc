from functools import cache

import pytest

from tests.report.pages import Report


@pytest.fixture(scope="session")
def report():
    """`Report`, made once for each workspace, language and month."""
    return cache(Report)
