import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data sets."""
    folder = os.environ.get("CARTERA_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set CARTERA_TEST_DATA to the folder of public data sets")
    return Path(folder).resolve()
