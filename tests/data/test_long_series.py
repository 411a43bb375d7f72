"""A long series is centred a stretch at a time, with the results of a stored one."""

import numpy as np
import pytest
from helpers import arma
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import pacf

import sm_pivotal as smp
from sm_pivotal.core._batch import CentredSeries
from sm_pivotal.data import _scaling

NOBS = 150_003


@pytest.fixture
def unstored(monkeypatch):
    """Makes a model whose series counts as long."""

    def build(estimator, x):
        with monkeypatch.context() as patch:
            patch.setattr(_scaling, "_LONG", NOBS)
            model = estimator(x, 5)
        assert isinstance(model._sample.residuals.series, CentredSeries)
        return model

    return build


@pytest.mark.parametrize("method", ["stable", "sharp", "paper"])
def test_the_results_are_those_of_a_stored_series(unstored, method):
    x = 1e6 + 3e-3 * arma(NOBS, (1, -0.7))
    found, stored = (
        model.fit(method)
        for model in (unstored(smp.PivotalFPE, x), smp.PivotalFPE(x, 5))
    )
    for call in (
        lambda res: res.summary_frame(measure="fpe"),
        lambda res: res.by_horizon(3).conf_int(),
        lambda res: res.rolling(NOBS - 2).params,
    ):
        assert_allclose(call(found), call(stored), rtol=1e-7)


@pytest.mark.parametrize("method", ["stable", "sharp"])
def test_a_fit_does_not_store_the_residuals(unstored, method):
    x = arma(NOBS, (1, -0.7))
    model, expected = unstored(smp.PivotalPACF, x), pacf(x, 5, "ywm")[1:]
    x[:] = 0  # the model has its own copy
    res = model.fit(method)
    assert_allclose(res.summary_frame()["estimate"], expected, atol=1e-10)
    assert "_whole" not in vars(model._sample.residuals.series)


def test_the_warnings_see_all_of_a_long_series(unstored):
    x = arma(NOBS)
    with pytest.warns(smp.NonstationarityWarning, match="integrated"):
        unstored(smp.PivotalPACF, x.cumsum()).fit()
    with pytest.warns(smp.NonstationarityWarning, match="short stretch"):
        unstored(smp.PivotalPACF, x * np.where(np.arange(NOBS) > 140_000, 99, 1)).fit()
