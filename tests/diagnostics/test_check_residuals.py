"""Residual checks of fitted models."""

import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pmdarima
import pytest
from helpers import arma, monthly, prose
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import subspace_angles
from statsmodels.tsa.api import ARIMA, SARIMAX, VAR, AutoReg, ExponentialSmoothing, acf

import sm_pivotal as smp
from sm_pivotal.interop._parameters import arma_responses
from sm_pivotal.interop._residuals import read_residuals
from sm_pivotal.simulation._processes import Arma, Var

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning"
)
COEFS = np.array([[[0.5, 0.3], [-0.2, 0.4]], [[0.1, 0.0], [0.2, -0.3]]])


@pytest.fixture(scope="module")
def airline():
    file = Path(__file__).parents[2] / "notebooks" / "data" / "airline.csv"
    data = pd.read_csv(file, index_col=0, parse_dates=True).asfreq("MS")
    y = np.log(data["passengers"])
    return y, *(ARIMA(y, None, (0, 1, q), (0, 1, q, 12)).fit() for q in (1, 0))


def test_the_airline_model_passes_and_its_differences_alone_fail(airline):
    _, right, wrong = airline
    check = smp.check_residuals(right)
    assert (check.nlags, check.df, check.reject) == (24, 22, False)
    assert_allclose(check.residuals, right.resid[13:])
    assert check.residuals.index.equals(right.resid.index[13:])
    assert_allclose(check.summary_frame()["acf"], acf(right.resid[13:], nlags=24)[1:])
    assert check.summary_frame()["pvalue"].iloc[-1] == check.pvalue
    assert check.unused["lower"] == 0
    assert f"at most {check.unused['upper']:.1%}" in prose(check.summary())
    failed = pickle.loads(pickle.dumps(smp.check_residuals(wrong)))
    assert failed.reject
    assert (
        0 < failed.unused["lower"] < failed.unused["estimate"] < failed.unused["upper"]
    )
    own = (
        smp.PivotalFPE(failed.residuals, 24)
        .fit("sharp")
        .summary_frame(measure="rsquared")
    )
    assert_allclose(
        failed.unused[["estimate", "upper"]], own.loc[24, ["estimate", "upper"]]
    )


def test_the_statistic_is_its_definition():
    fit = AutoReg(arma(150, (1, -0.5, 0.3)), 1).fit()
    e = fit.resid - fit.resid.mean()
    products = [e[h:] * e[:-h] for h in range(1, 9)]
    scale = np.array([np.sqrt(u @ u) for u in products])
    t, j = (
        np.array([u.sum() for u in products]) / scale,
        fit.params[1] ** np.arange(8) / scale,
    )
    expected = t @ t - (t @ j) ** 2 / (j @ j)
    check = smp.check_residuals(fit, 8)
    assert_allclose(
        [check.statistic, check.pvalue], [expected, stats.chi2(7).sf(expected)]
    )
    widths = check.summary_frame().eval("upper - lower")
    assert widths[1] < 0.6 * widths[8]  # the fit has taken most of lag 1's variance


def numerical_jacobian(residuals, params, nlags):
    """The derivative of each covariance of the residuals with their own past."""

    def covariances(at):
        e = residuals(at).reshape(len(residuals(at)), -1)[200:]
        return np.array([e[h:, 0] @ e[:-h] / len(e) for h in range(1, nlags + 1)])

    steps = 1e-5 * np.eye(len(params))
    return (
        np.stack([covariances(params + s) - covariances(params - s) for s in steps], -1)
        / 2e-5
    )


@pytest.mark.parametrize(
    ("order", "seasonal", "params"),
    [
        ((1, 0, 1), (0, 0, 0, 0), [0.6, 0.4]),
        (([1, 3], 0, 0), (0, 0, 1, 4), [0.5, -0.3, -0.5]),
        ((0, 1, 1), (1, 0, 0, 4), [-0.4, 0.6]),
    ],
)
def test_the_jacobian_is_that_of_statsmodels_residuals(order, seasonal, params):
    def fit(y, at):
        return SARIMAX(y, None, order, seasonal).filter([*at, 1.0], cov_type="none")

    polynomials = fit(np.zeros(20), params)
    y = arma(
        30_000, polynomials.polynomial_reduced_ar, polynomials.polynomial_reduced_ma
    )
    y = y.cumsum() if order[1] else y
    theirs = numerical_jacobian(lambda at: fit(y, at).resid, np.array(params), 12)
    ours = arma_responses(polynomials, polynomials.model, 12)
    assert_allclose(-theirs, ours, atol=0.04)


def test_the_jacobian_of_a_var_is_that_of_its_residuals():
    x = Var(COEFS, 0.5).sample(np.random.default_rng(0), 1, 100_000)[0].T
    fit = VAR(x).fit(2, trend="n")
    past = np.hstack([x[1:-1], x[:-2]])
    assert_allclose(x[2:] - past @ fit.params, fit.resid, atol=1e-9)
    theirs = numerical_jacobian(
        lambda at: x[2:] - past @ np.c_[at, fit.params[:, 1]], fit.params[:, 0], 6
    )
    ours = fit.sigma_u @ read_residuals(fit).responses(6)
    assert_allclose(-theirs, ours, atol=0.03)
    assert subspace_angles(theirs.reshape(12, 4), ours.reshape(12, 4)).max() < 0.05


def test_a_var_is_checked_whatever_its_units_and_order(growth):
    check = smp.check_residuals(VAR(growth).fit(2), 8)
    other = smp.check_residuals(VAR((growth * [1e3, -1, 0.1]).iloc[:, ::-1]).fit(2), 8)
    assert check.df == other.df == 9 * 6
    assert_allclose(check.statistic, other.statistic)
    assert list(check.residuals) == list(growth)
    assert set(check.summary_frame()["lagged"]) <= set(growth)


def test_degrees_of_freedom_count_the_free_arma_parameters():
    y, x = monthly(200), monthly(200, seed=1)
    holed = y.mask(np.arange(200) % 23 == 1)
    for fit, parameters, dropped in (
        (AutoReg(y, [1, 12], seasonal=True).fit(), 2, 12),
        (AutoReg(y, [1, 12], seasonal=True, exog=x).fit(), 0, 12),
        (AutoReg(y, 0).fit(), 0, 0),
        (AutoReg(y, 2, hold_back=5).fit(), 2, 5),
        (
            ARIMA(y, x, (2, 0, 1), enforce_stationarity=False).fit_constrained(
                {"ar.L2": 0.0}
            ),
            2,
            2,
        ),
        (
            SARIMAX(y.cumsum(), order=(1, 1, 0), simple_differencing=True).fit(disp=0),
            1,
            0,
        ),
        (ARIMA(100 + holed.cumsum(), order=(1, 1, 0)).fit(), 1, 1),
        (pmdarima.ARIMA((1, 1, 0)).fit(y.cumsum()), 1, 1),
    ):
        check = smp.check_residuals(fit, 15)
        assert (check.df, check._dropped) == (15 - parameters, dropped)
        assert check.pvalue > 0.001
        assert check.unused.notna().all()


def test_missing_first_rows_prolong_the_start_up():
    y = (500 + monthly(200).cumsum()).mask(np.arange(200) < 3)
    check = smp.check_residuals(ARIMA(y, order=(1, 1, 0)).fit())
    assert check.residuals.abs().max() < 5


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.parametrize("seasonal", [False, True])
def test_it_keeps_its_level_under_garch_and_with_seasonal_dummies(seasonal):
    process = Arma((0.5, -0.3), noise="normal" if seasonal else "garch")
    samples = process.sample(np.random.default_rng(0), 500, 72 if seasonal else 400)[
        :, 0
    ]
    terms = {"seasonal": True, "period": 12} if seasonal else {}
    rejected = [
        smp.check_residuals(AutoReg(y, 2, **terms).fit(), 12).reject for y in samples
    ]
    assert 0.02 < np.mean(rejected) < 0.08


def test_what_cannot_be_checked_says_what_to_do():
    y = monthly()
    with pytest.raises(
        TypeError, match=r"check_residuals\(results.resid, model_df=k\)"
    ):
        smp.check_residuals(ExponentialSmoothing(y).fit())
    with pytest.raises(TypeError, match="Call its fit"):
        smp.check_residuals(ARIMA(y))
    with pytest.raises(ValueError, match="more lags than the model has"):
        smp.check_residuals(AutoReg(y, 4).fit(), 4)
    with pytest.raises(ValueError, match="equivalent ARMA"):
        smp.check_residuals(SARIMAX(y, measurement_error=True).fit(disp=0))
    with pytest.raises(TypeError, match="Model 'raw'"):
        smp.check_models({"raw": y})


def test_rivals_side_by_side(airline):
    y, right, wrong = airline
    table = smp.check_models({"airline": right, "differences": wrong})
    assert_allclose(table[["aic", "bic"]], [[m.aic, m.bic] for m in (right, wrong)])
    check = smp.check_residuals(right)
    expected = [np.mean(right.resid[13:] ** 2), check.pvalue, check.unused["upper"]]
    assert_allclose(
        table.loc["airline", ["sigma2", "pvalue", "unused_upper"]].astype(float),
        expected,
    )
    assert table["comparable"].all()
    with pytest.warns(smp.ComparisonWarning, match="'once' has other differencing"):
        table = smp.check_models(
            {"airline": right, "once": ARIMA(y, order=(1, 1, 0)).fit()}
        )
    assert table["comparable"].tolist() == [True, False]
    with pytest.warns(smp.ComparisonWarning, match="hold_back"):
        smp.check_models({p: AutoReg(monthly(), p).fit() for p in (1, 2)})


def test_the_plot_shows_the_table(airline):
    check = smp.check_residuals(airline[1])
    for ax in None, plt.subplots()[1], plt.subplots(2)[1]:
        top, bottom = check.plot(ax=ax).axes
        assert_allclose(top.lines[1].get_ydata(), check.summary_frame()["acf"])
        assert_allclose(bottom.lines[0].get_ydata(), check.summary_frame()["pvalue"])


def test_white_noise_at_a_list_of_lags(growth):
    res = smp.PivotalACF(growth["realinv"], 8).fit()
    test = res.test_white_noise([2, 8])
    assert_allclose(
        test.pvalue, [res.test_white_noise(h).pvalue for h in test.pvalue.index]
    )
    assert "check_residuals" in prose(test.summary())
    panel = smp.fit_many(growth, 8, estimator=smp.PivotalACF).test_white_noise([2, 8])
    assert_allclose(panel.loc["realinv", "pvalue"], test.pvalue)
