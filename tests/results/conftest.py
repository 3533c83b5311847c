import warnings

import pytest

from poi_core import FitWarning


@pytest.fixture(autouse=True)
def _expected_repairs():
    """The test tables have gaps and a constant column on purpose."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        yield
