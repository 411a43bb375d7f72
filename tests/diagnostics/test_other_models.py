"""Residual checks with regressors, with given parameters, and of any model."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from arch import arch_model
from helpers import arma, monthly, prose, residuals
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.api import OLS, WLS, add_constant
from statsmodels.stats.diagnostic import acorr_breusch_godfrey
from statsmodels.tsa import api as tsa
from statsmodels.tsa.api import ARIMA, SARIMAX, VAR, AutoReg

import sm_pivotal as smp
from sm_pivotal.simulation._processes import Arma

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning"
)


def with_regressor(seed, effect=5.0, ma=0.0, noise="normal", nobs=240):
    rng = np.random.default_rng(seed)
    x, shocks = rng.normal(size=nobs), Arma((), (1, ma), noise).sample(rng, 1, nobs)
    return lfilter([1], [1, -0.2], effect * x + shocks[0, 0]), x


def test_with_a_regressor_it_has_the_power_of_breusch_and_godfrey():
    found = []
    for y, x in (with_regressor(seed, ma=0.25) for seed in range(200)):
        theirs = acorr_breusch_godfrey(
            OLS(y[1:], add_constant(np.c_[y[:-1], x[1:]])).fit(), 10
        )
        ours = smp.check_residuals(AutoReg(y, 1, exog=x).fit(), 10)
        found.append([ours.statistic, theirs[0]])
    ours, theirs = np.mean(np.array(found) > stats.chi2(10).isf(0.05), axis=0)
    assert ours > theirs - 0.05 > 0.5
    assert np.corrcoef(np.transpose(found))[0, 1] > 0.9


@pytest.mark.parametrize("effect", [0.1, 5.0])
def test_with_a_regressor_it_keeps_its_level_under_garch(effect):
    samples = (with_regressor(seed, effect, noise="garch") for seed in range(500))
    checks = [smp.check_residuals(AutoReg(y, 1, exog=x).fit(), 10) for y, x in samples]
    assert 0.025 <= np.mean([check.reject for check in checks]) <= 0.075


def test_a_regression_is_the_same_however_it_is_written():
    y, x = with_regressor(0, ma=0.2)
    design = add_constant(np.c_[y[:-1], x[1:]])
    first, *others = (
        smp.check_residuals(model.fit(), 6).summary_frame()
        for model in (
            AutoReg(y, 1, exog=x),
            tsa.ARDL(y, 1, x[:, None], 0),
            OLS(y[1:], design),
            WLS(1e6 * y[1:], design * [1, 1e-4, 1e5], 4.0),
        )
    )
    for other in others:
        assert_allclose(other, first, atol=1e-8)
    e = residuals(y[1:], design)
    lag = residuals(np.append(0, e[:-1]), design)
    variance = np.sum((e * lag) ** 2) / (e @ e) ** 2 * 239 / 236 + (2 / 239) ** 2
    half = min(first["upper"][1] - first["acf"][1], first["acf"][1] - first["lower"][1])
    assert_allclose(half, stats.norm.isf(0.025) * np.sqrt(variance))


def test_a_var_with_a_regressor_whatever_its_units_and_order():
    y, x = with_regressor(1, ma=0.6)
    both = np.c_[y, arma(240)]
    first, second = (
        smp.check_residuals(VAR(own, exog=x).fit(1), 10)
        for own in (both, both[:, ::-1] * [-3, 1e4])
    )
    assert (first.reject, first.df) == (True, 40)
    assert_allclose(first.statistic, second.statistic)


def test_rows_that_a_regression_dropped_keep_their_place():
    y, x = arma(400, (1, 0, -0.7)), arma(400, seed=1)
    y[2::3] = np.nan
    check = smp.check_residuals(OLS(y, add_constant(x), missing="drop").fit(), 4)
    assert_allclose(check.summary_frame()["acf"][:2], [0, 0.7], atol=0.2)


def test_parameters_from_other_data_are_tested_in_every_direction():
    earlier, later = arma(600, (1, -0.7)), arma(300, (1,), seed=1)
    old = ARIMA(earlier, order=(1, 0, 0)).fit()
    for fit in (
        old.apply(later),
        old.extend(later),
        old.append(later),
        AutoReg(earlier, 4).fit().apply(later),
        AutoReg(earlier, 1, exog=np.arange(600)).fit().apply(later, np.arange(300)),
        SARIMAX(later, order=(1, 0, 0)).smooth([0.5, 1]),
    ):
        check = smp.check_residuals(fit, 10)
        assert (check.reject, check.df, check.estimated) == (True, 10, False)
        assert "count as given" in prose(check.summary())
        plain = smp.check_residuals(check.residuals, 10)
        assert_allclose(check.summary_frame(), plain.summary_frame())


def test_a_restored_model_or_a_few_more_rows_are_still_a_fit():
    y = arma(246, ma=(1, 0.4))
    fit, auto = ARIMA(y[:240], order=(1, 0, 1)).fit(), AutoReg(y[:240], 2).fit()
    for same in pickle.loads(pickle.dumps(fit)), fit.model.smooth(fit.params):
        assert_allclose(
            smp.check_residuals(same).pvalue, smp.check_residuals(fit).pvalue
        )
    for longer in fit.append(y[240:]), auto.append(y[240:]):
        check = smp.check_residuals(longer, 10)
        assert (check.df, check.estimated) == (8, True)
        assert "count as estimated" in prose(check)


def test_the_first_interval_covers_under_the_true_parameters():
    models = (
        SARIMAX(arma(300, (1, -0.3), seed=s), order=(1, 0, 0)) for s in range(150)
    )
    fits = (model.filter([0.3, 1], cov_type="none") for model in models)
    rows = [smp.check_residuals(fit, 10).summary_frame().loc[1] for fit in fits]
    assert np.mean([row.lower <= 0 <= row.upper for row in rows]) > 0.89


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("unit", [1e-2, 1.0, 1e2])
def test_start_up_rows_are_found_wherever_they_are(exact, unit):
    noise, dummy = unit * arma(240, (1, -0.6), (1, 0.3)), 1.0 * (np.arange(240) >= 150)
    y = np.where(np.arange(240) < 130, np.nan, noise.cumsum() + 500 * unit)
    model = SARIMAX(y, order=(0, 1, 0), use_exact_diffuse=exact)
    check = smp.check_residuals(model.filter([unit**2], cov_type="none"))
    assert_allclose(check.residuals, noise[131:], atol=1e-6 * unit)
    model = SARIMAX(
        noise + 100 * unit * dummy,
        dummy,
        order=(0, 0, 0),
        mle_regression=False,
        use_exact_diffuse=exact,
    )
    check = smp.check_residuals(model.filter([unit**2], cov_type="none"))
    assert check.residuals.index[check.residuals.isna()].tolist() == [150]
    assert check.reject
    assert len(check.residuals) >= 239


def test_a_missing_drift_does_not_pass():
    y = (arma(240, (1,)) + 0.5).cumsum()
    wrong, right = (ARIMA(y, order=(0, 1, 0), trend=t).fit() for t in "nt")
    check = smp.check_residuals(wrong)
    assert not check.reject
    assert "passes" not in prose(check)
    assert f"mean of {np.diff(y).mean():.4g}" in prose(check)
    assert 'trend="t"' in prose(check)
    assert "passes" in prose(smp.check_residuals(right))
    table = smp.check_models({"wrong": wrong, "right": right})
    assert table["mean_pvalue"]["wrong"] < 1e-4 < 0.5 < table["mean_pvalue"]["right"]


def test_rivals_show_their_lags_and_their_kind_of_likelihood():
    y = monthly(200).cumsum()
    fits = {
        exact: SARIMAX(y, order=(1, 1, 0), use_exact_diffuse=exact).fit(disp=0)
        for exact in (False, True)
    }
    with pytest.warns(smp.ComparisonWarning, match="exact diffuse"):
        assert smp.check_models(fits)["comparable"].tolist() == [True, False]
    seasonal = SARIMAX(y, order=(1, 1, 0), seasonal_order=(1, 0, 0, 12)).fit(disp=0)
    row = smp.check_models({"plain": fits[False], "seasonal": seasonal}).loc["plain"]
    assert row["nlags"] == 24
    assert row["pvalue"] == smp.check_residuals(fits[False], 24).pvalue


def test_plain_residuals_give_the_definition():
    e = monthly(150)
    centred = (e - e.mean()).to_numpy()
    products = [centred[h:] * centred[:-h] for h in range(1, 9)]
    expected = sum(u.sum() ** 2 / (u @ u) for u in products)
    for given in e, e[::-1], e.tolist(), pl.Series(e.to_numpy()), [np.nan, *e]:
        check = smp.check_residuals(given, 8, model_df=3)
        assert_allclose(
            [check.statistic, check.pvalue], [expected, stats.chi2(5).sf(expected)]
        )
    assert check.summary_frame()["pvalue"].isna().tolist() == [True] * 3 + [False] * 5
    assert smp.check_residuals(e[::-1]).residuals.equals(e)
    several = pd.DataFrame(arma(200, (1,), columns=2))
    assert smp.check_residuals(several, 5, model_df=4).df == 16
    assert "model_df=0" in prose(
        smp.check_residuals(e.mask(e.index.month == 5)).summary()
    )
    with pytest.raises(ValueError, match="model_df is for plain residuals"):
        smp.check_residuals(AutoReg(e, 1).fit(), model_df=1)
    with pytest.raises(ValueError, match="model_df must be"):
        smp.check_residuals(e, model_df=-1)
    with pytest.raises(TypeError, match="model_df=k"):
        smp.check_residuals(arch_model(10 * e).fit(disp="off"))


@pytest.mark.parametrize(
    "fit",
    [
        lambda y: tsa.ETSModel(y).fit(disp=False),
        lambda y: tsa.ETSModel(y, error="mul", trend="add").fit(disp=False),
        lambda y: tsa.UnobservedComponents(y, "lltrend").fit(disp=False),
        lambda y: tsa.statespace.ExponentialSmoothing(y).fit(disp=False),
        lambda y: tsa.UECM(y, 2, monthly(len(y), 1).to_frame("x"), 1).fit(),
        lambda y: tsa.VECM(pd.DataFrame({"y": y, "x": monthly(len(y), 1)})).fit(),
        lambda y: tsa.VARMAX(np.c_[y.diff(), arma(len(y), seed=1)][1:]).fit(disp=False),
    ],
)
def test_other_models_pass_a_random_walk_and_fail_a_lag_that_they_lack(fit):
    right, wrong = (
        smp.check_residuals(fit(500 + (0 * monthly(200) + shocks).cumsum()), 10)
        for shocks in (arma(200, (1,)), arma(200, (1, 0, 0, 0, -0.7)))
    )
    assert right.pvalue > 0.01 > 1e-4 > wrong.pvalue
    assert right.residuals.abs().max(axis=None) < 6
    assert "count as estimated" in prose(right.summary())
