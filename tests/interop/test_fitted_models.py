"""``from_results``, ``compare_model`` and the selected model, against statsmodels."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, monthly, prose
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_lyapunov
from scipy.signal import lfilter
from statsmodels.api import OLS
from statsmodels.tsa.api import ARDL, ARIMA, SARIMAX, VAR, AutoReg
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.arima_process import arma_pacf
from statsmodels.tsa.deterministic import DeterministicProcess
from statsmodels.tsa.stattools import levinson_durbin

import sm_pivotal as smp
from sm_pivotal.results import _orders

Y, X = monthly(240), monthly(240, seed=1).rename("x")
LEVEL = (Y + 0.3).cumsum()
TIME = np.arange(1.0, 241)


def fitted(model, **options):
    with warnings.catch_warnings():  # statsmodels' own, on starting values
        warnings.simplefilter("ignore")
        return model.fit(**{"disp": False} if type(model) is SARIMAX else options)


def ours(results, nlags=4, **options):
    return smp.PivotalFPE.from_results(results, nlags, **options).fit()


def direct(y, **options):
    return smp.PivotalFPE(y, 4, **options).fit()


CASES = {
    "mean": (lambda: ARIMA(Y, order=(1, 0, 0)), Y, {}),
    "array": (lambda: ARIMA(Y.to_numpy(), X.to_numpy(), (0, 0, 1)), Y, {"exog": X}),
    "no drift": (lambda: ARIMA(LEVEL, order=(1, 1, 0)), LEVEL.diff(), {"trend": "n"}),
    "drift": (
        lambda: ARIMA(LEVEL, X, (1, 1, 0), trend="t"),
        LEVEL.diff(),
        {"exog": X.diff()},
    ),
    "line": (lambda: ARIMA(Y, order=(1, 0, 0), trend="ct"), Y, {"trend": "ct"}),
    "slope": (lambda: ARIMA(Y, order=(1, 0, 0), trend="t"), Y, {"trend": "t"}),
    "parabola": (
        lambda: ARIMA(LEVEL, order=(1, 1, 0), trend=[0, 1, 1]),
        LEVEL.diff(),
        {"trend": "ct"},
    ),
    "intercept": (lambda: SARIMAX(LEVEL, order=(1, 1, 0), trend="c"), LEVEL.diff(), {}),
    "ctt": (lambda: SARIMAX(Y, trend="ctt"), Y, {"trend": "ct", "exog": TIME**2}),
    "seasons": (
        lambda: AutoReg(Y, 2, "ct", True, hold_back=5),
        Y,
        {"trend": "ct", "seasonal": True},
    ),
    "no lags": (lambda: AutoReg(Y, 0, exog=X), Y, {"exog": X}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_series_that_the_model_treats_as_stationary(case):
    model, series, terms = CASES[case]
    assert_same(ours(fitted(model())), direct(series, **terms), "fpe")


@pytest.mark.parametrize("simple", [False, True])
@pytest.mark.parametrize("wrap", [lambda s: s, lambda s: s.to_numpy()])
def test_seasonal_differences_are_taken_once(simple, wrap):
    model = SARIMAX(
        wrap(LEVEL), wrap(X), (1, 1, 0), (0, 1, 0, 4), "c", simple_differencing=simple
    )
    res = ours(fitted(model))
    assert_same(res, direct(LEVEL.diff().diff(4), exog=X.diff().diff(4)), "fpe")
    assert ("2000-06-01" in str(res.summary())) == isinstance(wrap(X), pd.Series)


def test_a_deterministic_process():
    process = DeterministicProcess(Y.index, constant=True, order=1, fourier=2)
    res = ours(AutoReg(Y, 1, "n", deterministic=process).fit())
    assert_same(res, direct(Y, trend="n", exog=process.in_sample()), "fpe")


def test_exog_of_an_autoregression_is_removed_with_its_echo():
    x, noise = arma(4000, (1, -0.8), seed=1), arma(4000, (1,), columns=2)
    y = lfilter([1], [1, -0.6], 3 * x[:, None] + noise, axis=0)
    stationary = lfilter([1], [1, -0.6], noise, axis=0)
    res = ours(AutoReg(y[:, 0], 1, exog=x).fit())
    assert_allclose(res.fpe, direct(stationary[:, 0]).fpe, rtol=0.02)
    res = smp.MultivariatePivotalFPE.from_results(VAR(y, exog=x).fit(1), 2).fit()
    assert_allclose(
        res.fpe, smp.MultivariatePivotalFPE(stationary, 2).fit().fpe, rtol=0.02
    )


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_var(growth, trend):
    var = VAR(growth).fit(2, trend=trend)
    res = smp.MultivariatePivotalFPE.from_results(var, 3).fit()
    assert_same(res, smp.MultivariatePivotalFPE(growth, 3, trend=trend).fit())
    reordered = smp.MultivariatePivotalFPE(growth.iloc[:, ::-1], 3, trend=trend).fit()
    implied = reordered.compare_model(var, measure="fpe").summary_frame()["implied"]
    assert_allclose(
        implied[[0, 2, 3]], [np.trace(var.acf(2)[0]), *[np.trace(var.sigma_u)] * 2]
    )
    part = reordered.component("realcons").compare_model(var, measure="fpe")
    assert_allclose(part.summary_frame()["implied"][2], var.sigma_u.iloc[1, 1])


@pytest.mark.parametrize(
    "options",
    [
        {"order": (1, 0, 1), "seasonal_order": (1, 0, 1, 4)},
        {"order": ([1, 3], 0, 0), "concentrate_scale": True},
        {"order": (1, 0, 0), "measurement_error": True},
    ],
)
def test_implied_errors_are_those_of_the_state_space_form(options):
    results = fitted(SARIMAX(Y + arma(240, (1,), seed=2), **options))
    form = results.filter_results
    design, step, load = (
        form.design[..., 0],
        form.transition[..., 0],
        form.selection[..., 0],
    )
    state = solve_discrete_lyapunov(step, load @ form.state_cov[..., 0] @ load.T)
    gamma = [
        (design @ np.linalg.matrix_power(step, h) @ state @ design.T).item()
        for h in range(10)
    ]
    gamma[0] += form.obs_cov.item()
    expected = levinson_durbin(gamma, 9, isacov=True)[3][1:]
    table = ours(results, 9).compare_model(results, measure="fpe").summary_frame()
    assert_allclose(table["implied"], [gamma[0], *expected], rtol=1e-8)


def test_implied_pacf_of_an_autoreg_with_chosen_lags():
    results = AutoReg(Y, [1, 3], seasonal=True, exog=X).fit()
    ar = [1, -results.params["sales.L1"], 0, -results.params["sales.L3"]]
    table = (
        smp.PivotalPACF.from_results(results, 5)
        .fit()
        .compare_model(results)
        .summary_frame()
    )
    assert_allclose(table["implied"], arma_pacf(ar, [1], 6)[1:], atol=1e-12)


def test_an_ar1_for_the_sunspots_is_flagged_at_lag_2(sunspots):
    found = (
        smp.PivotalPACF(sunspots, 4)
        .fit()
        .compare_model(fitted(ARIMA(sunspots, order=(1, 0, 0))))
    )
    assert found.outside == [2]
    assert "diagnostic, not a test" in prose(found.summary())
    assert "other terms" not in prose(found.summary())


def test_a_correct_model_lies_inside_at_about_the_nominal_rate():
    outside = []
    for seed in range(40):
        results = AutoReg(arma(3000, (1, -0.5, 0.3), seed=seed), 2).fit()
        res = smp.PivotalPACF.from_results(results, 22).fit()
        outside += (
            res.compare_model(results, 0.1).summary_frame()["outside"].loc[3:].tolist()
        )
    assert abs(np.mean(outside) - 0.1) < 3 * np.sqrt(0.09 / len(outside))


def test_a_model_of_other_data_is_refused():
    res = direct(Y)
    for other in X, Y.iloc[1:], 1.01 * Y:
        with pytest.raises(ValueError, match="other data"):
            res.compare_model(AutoReg(other, 1).fit())
    with pytest.raises(ValueError, match="from_results"):
        res.compare_model(fitted(ARIMA(Y, order=(1, 1, 0))))
    assert "other terms" in prose(res.compare_model(AutoReg(Y, 1, "ct").fit()))


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_unsupported_objects_and_models():
    for thing in (
        OLS(Y, X).fit(),
        Y,
        None,
        AutoReg(Y, 1),
        ARDL(Y, 1, X.to_frame(), 1).fit(),
    ):
        with pytest.raises(TypeError, match="ARIMA, SARIMAX, AutoReg or VAR"):
            ours(thing)
    varying = SARIMAX(Y, X, time_varying_regression=True, mle_regression=False)
    with pytest.raises(ValueError, match="time_varying_regression"):
        ours(fitted(varying))
    with pytest.raises(ValueError, match="not in time order"):
        ours(AutoReg(Y.set_axis(Y.index.strftime("%Y-%m-%d")[::-1]), 1).fit())
    explosive = (-1.03) ** TIME + Y
    with pytest.warns(smp.NonstationarityWarning, match="explosive"):
        res = direct(explosive)
    with pytest.raises(ValueError, match="not stationary"):
        res.compare_model(AutoReg(explosive, 1).fit())


def test_the_selected_model_fits_and_forecasts():
    found = direct(Y.iloc[::-1], trend="ct", seasonal=True, exog=X).select_order(0.1)
    expected = AutoReg(Y, found.order, "ct", True, X).fit()
    assert isinstance(found.model, AutoReg)
    pd.testing.assert_series_equal(
        found.model.fit().forecast(2, np.ones((2, 1))),
        expected.forecast(2, np.ones((2, 1))),
    )
    yearly = pd.Series(Y.to_numpy(), np.arange(1700.0, 1940))
    results = direct(yearly, trend="ct").select_order(0.1).model.fit()
    assert len(results.fittedvalues) == 239
    assert_allclose(results.forecast(2), AutoReg(Y, 1, "ct").fit().forecast(2))


def test_the_selected_var_needs_no_arguments():
    x = arma(2000, (1, 0, -0.6), columns=2)
    found = (
        smp.MultivariatePivotalFPE(x, 4, trend="ct", seasonal=True, period=3)
        .fit()
        .select_order(0.3)
    )
    dummies = np.eye(3)[np.arange(2000) % 3, 1:]
    assert found.order == 2
    assert isinstance(found.model, VAR)
    assert_allclose(found.model.fit().params, VAR(x, dummies).fit(2, trend="ct").params)
    assert found.model.fit(1).k_ar == 1


def test_aic_and_bic_are_statsmodels_and_wait_for_the_summary(
    sunspots, growth, monkeypatch
):
    def orders(selection):
        return [int(cell) for cell in selection.summary().tables[1].data[1][3:]]

    expected = [len(ar_select_order(sunspots, 20, ic).ar_lags) for ic in ("aic", "bic")]
    assert (
        orders(smp.PivotalFPE(1e150 * sunspots, 20).fit().select_order(0.8)) == expected
    )
    var = VAR(growth).select_order(6)
    found = smp.MultivariatePivotalFPE(growth, 6).fit().select_order(0.1)
    assert orders(found) == [var.aic, var.bic]
    monkeypatch.delattr(_orders, "criterion_orders")
    assert "order = 2" in repr(direct(sunspots).select_order(0.8))
