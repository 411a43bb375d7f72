import gc

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from statsmodels import datasets

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare every later garbage collection the objects of all imported libraries."""
    gc.freeze()


@pytest.fixture
def sunspots():
    values = datasets.sunspots.load_pandas().data["SUNACTIVITY"]
    return values.set_axis(pd.period_range("1700", periods=len(values), freq="Y"))


@pytest.fixture
def macro():
    data = datasets.macrodata.load_pandas().data
    return data.set_axis(pd.period_range("1959Q1", periods=len(data), freq="Q"))


@pytest.fixture
def growth(macro):
    return np.log(macro[["realgdp", "realcons", "realinv"]]).diff().dropna()


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
