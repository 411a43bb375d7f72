"""``compare_ar`` and the drop-in ``pacf``."""

import numpy as np
import pytest
from helpers import arma, prose
from numpy.testing import assert_allclose
from scipy.stats import norm
from statsmodels.tsa.api import ARIMA, AutoReg
from statsmodels.tsa.stattools import pacf

import sm_pivotal as smp


def test_each_lag_uses_the_last_coefficient_of_its_own_fit(sunspots):
    res = smp.PivotalPACF(sunspots, 4, trend="ct").fit()
    table = res.compare_ar(0.1).summary_frame()
    expected = [
        AutoReg(sunspots, p, "ct").fit().conf_int(0.1).iloc[-1] for p in range(1, 5)
    ]
    assert_allclose(table[["ar_lower", "ar_upper"]], expected)
    assert_allclose(table[["pivotal_lower", "pivotal_upper"]], res.conf_int(0.1))
    assert_allclose(table["ar_width"], np.ptp(expected, axis=1))


def test_the_band_is_statsmodels_and_differences_are_listed(sunspots):
    found = smp.PivotalPACF(sunspots, 4).fit().compare_ar()
    band = pacf(sunspots, 4, method="ywm", alpha=0.05)[1][1:]
    assert_allclose(found.summary_frame()[["band_lower", "band_upper"]], band)
    assert found.differ == [3]
    assert "differ at lag 3" in prose(found.summary())


def test_maximum_likelihood_is_arima():
    y = arma(300)
    table = smp.PivotalPACF(y, 2).fit().compare_ar(estimator="mle").summary_frame()
    expected = [ARIMA(y, order=(p, 0, 0)).fit().conf_int()[-2] for p in (1, 2)]
    assert_allclose(table[["ar_lower", "ar_upper"]], expected, atol=1e-4)
    assert table["converged"].all()


def test_one_fit_is_mapped_by_the_delta_method(sunspots):
    fit = AutoReg(sunspots.to_numpy(), 2).fit()
    (first, second), covariance = fit.params[1:], fit.cov_params()[1:, 1:]
    gradient = np.array([1 / (1 - second), first / (1 - second) ** 2])
    errors = np.sqrt([gradient @ covariance @ gradient, covariance[1, 1], 0])
    table = smp.PivotalPACF(sunspots, 3).fit().compare_ar(order=2).summary_frame()
    assert_allclose(table["ar_estimate"], [first / (1 - second), second, 0])
    assert_allclose(table["ar_width"], 2 * norm.ppf(0.975) * errors)


def test_a_fit_that_does_not_converge_is_marked(monkeypatch):
    original = ARIMA.fit
    monkeypatch.setattr(
        ARIMA, "fit", lambda self: original(self, method_kwargs={"maxiter": 1})
    )
    with pytest.warns(smp.ARFitWarning, match="lags 1, 2"):
        found = smp.PivotalPACF(arma(60), 2).fit().compare_ar(estimator="mle")
    assert not found.summary_frame()["converged"].any()
    assert "failed" in str(found.summary())


def test_a_fit_with_too_few_rows_is_marked():
    with pytest.warns(smp.ARFitWarning, match="lag 10"):
        table = smp.PivotalPACF(arma(20, (1,)), 10).fit().compare_ar().summary_frame()
    assert table["converged"].tolist() == [True] * 9 + [False]


def test_pacf_has_statsmodels_shapes(sunspots):
    assert_allclose(smp.pacf(sunspots), pacf(sunspots, method="ywm"), atol=1e-11)
    values, limits = smp.pacf(sunspots, 5, 0.1, trend="ct", normalizer="range")
    res = smp.PivotalPACF(sunspots, 5, trend="ct").fit(normalizer="range")
    assert_allclose(values, [1, *res.pacf])
    assert_allclose(limits, [[1, 1], *res.conf_int(0.1).to_numpy()])
