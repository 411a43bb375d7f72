"""Skewed noise, bounds, rows that are no residuals, seasons, advice and cost."""

import re
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import arma, prose, residuals
from numpy.testing import assert_allclose
from scipy import signal, stats
from statsmodels.api import GLM, GLSAR, OLS, WLS, add_constant
from statsmodels.datasets import co2
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import api as tsa
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.forecasting.theta import ThetaModel
from statsmodels.tsa.tsatools import lagmat

import sm_pivotal as smp
from sm_pivotal.core.zero_tests import _breusch_godfrey
from sm_pivotal.interop._derivatives import _derivatives_and_scores
from sm_pivotal.tools import _limits

pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels")
MONTHS = pd.period_range("2000-01", periods=240, freq="M")


def noise(nobs, seed=0):
    return arma(nobs, (1,), seed=seed)


def rare_events():
    """No two are within ten rows, so every lag's robust t is far below zero."""
    return 1.0 * np.isin(np.arange(365), np.cumsum(np.arange(11, 26)))


def test_skewed_residuals_need_ljung_and_box_to_reject_too():
    y = rare_events()
    check = smp.check_residuals(y, 10)
    theirs = acorr_ljungbox(y, 10)
    assert_allclose(check.summary_frame()["pvalue"], theirs["lb_pvalue"])
    assert check.summary_frame().eval("lower < 0 < upper").all()
    assert "skewed" in prose(check.summary())


def test_a_skewed_regression_needs_the_likelihood_ratio_to_reject_too():
    design = add_constant(noise(365))
    check = smp.check_residuals(OLS(rare_events(), design).fit(), 10)
    errors = residuals(rare_events(), design)
    wider = OLS(errors, np.c_[design, lagmat(errors, 10)]).fit()
    # The check also removes a bias of about 1 / N from each autocorrelation of -0.04.
    assert (
        0.7
        < check.statistic / (10 * wider.compare_f_test(OLS(errors, design).fit())[0])
        < 1
    )
    assert check.pvalue == pytest.approx(stats.chi2(10).sf(check.statistic))


def test_a_parameter_at_its_bound_keeps_its_evidence(macro):
    y = 100 * np.log(macro["unemp"].to_numpy())
    for model in (
        tsa.ETSModel(y),
        tsa.ETSModel(y, error="mul"),
        tsa.UnobservedComponents(y, "llevel"),
        tsa.statespace.ExponentialSmoothing(y),
    ):
        check = smp.check_residuals(model.fit(disp=False))
        assert check.pvalue < 1e-4
        first = check.summary_frame().loc[1]
        assert first["upper"] - first["lower"] > 0.2


def test_the_derivative_of_a_relative_error_is_known_beforehand():
    y = 50 + noise(60)
    changed = np.append(y[:-1], 80)
    before, after = (
        _derivatives_and_scores(model.smooth([0.3, 50]), model)
        for model in (tsa.ETSModel(y, error="mul"), tsa.ETSModel(changed, error="mul"))
    )
    assert_allclose(before[0], after[0])
    model = tsa.ETSModel(y, error="mul")
    slope = (model.smooth([0.3001, 50]).llf - model.smooth([0.2999, 50]).llf) / 2e-4
    assert_allclose(before[1][0], slope, rtol=1e-4)


@pytest.mark.parametrize(
    ("options", "unit"),
    [
        ({}, 1.0),
        ({}, 1e-3),
        ({"use_exact_diffuse": True}, 1e-3),
        ({"concentrate_scale": True}, 1.0),
        ({"concentrate_scale": True}, 0.1),
    ],
)
def test_a_copied_initialization_still_starts_up(options, unit):
    y = unit * (100 + arma(120).cumsum())
    model = tsa.SARIMAX(y[:80], None, (1, 1, 0), (0, 1, 0, 4), **options)
    fit = model.filter([0.5, unit**2][: model.k_params], cov_type="none")
    expected = fit.append(y[80:]).resid[5:]
    for copied in (
        fit.append(y[80:], copy_initialization=True),
        fit.apply(y, copy_initialization=True),
    ):
        assert_allclose(
            smp.check_residuals(copied).residuals, expected, atol=0.02 * unit
        )
    assert len(smp.check_residuals(fit.extend(y[80:])).residuals) == 40


@pytest.mark.parametrize(
    ("options", "dropped"),
    [({"loglikelihood_burn": 3}, 3), ({"initialization": "approximate_diffuse"}, 2)],
)
def test_the_start_up_of_a_varmax(options, dropped):
    model = tsa.VARMAX(100 + arma(150, columns=2), order=(2, 0), **options)
    fit = model.filter(model.start_params, cov_type="none")
    assert_allclose(smp.check_residuals(fit).residuals, fit.resid[dropped:])


def test_a_forecast_across_a_gap_is_left_out():
    y = arma(300).cumsum()
    y[100:200] = np.nan
    for model, params, last_blank in (
        (tsa.SARIMAX(y, order=(0, 1, 0)), [1], 200),
        (tsa.SARIMAX(y, order=(0, 2, 0)), [1], 201),
        (tsa.SARIMAX(y, None, (0, 1, 0), (0, 1, 0, 4)), [1], 204),
        (tsa.UnobservedComponents(y, "rwalk"), [1], 200),
        (tsa.statespace.ExponentialSmoothing(y), [0.99, 0], 200),
    ):
        errors = smp.check_residuals(model.filter(params, cov_type="none")).residuals
        assert errors.index[errors.isna()].tolist() == [*range(100, last_blank + 1)]
    lean = tsa.SARIMAX(y, order=(0, 1, 0)).filter([1], cov_type="none", low_memory=True)
    assert smp.check_residuals(lean).residuals.isna().sum() == 101


@pytest.mark.parametrize("first", [0, 1, 1900])
def test_distributed_lags_whatever_their_form_and_row_numbers(first):
    index = pd.RangeIndex(first, first + 200)
    x = pd.DataFrame({"x": noise(200, 1).cumsum()}, index)
    y = 0.5 * x["x"].rename("y") + arma(200)
    design = add_constant(np.c_[y[:-1], x[1:], x[:-1]])
    expected = smp.check_residuals(OLS(y.to_numpy()[1:], design).fit()).pvalue
    for model in (
        tsa.ARDL(y, 1, x, 1),
        tsa.UECM(y, 1, x, 1),
        tsa.AutoReg(y, 1, exog=x.assign(lagged=x.shift(fill_value=0))),
    ):
        check = smp.check_residuals(model.fit())
        assert_allclose(check.pvalue, expected)
        assert check.residuals.index.equals(index[1:])


def test_criteria_that_count_other_rows_are_not_comparable():
    y, x = arma(200), noise(200, 1)[:, None]
    fits = {n: tsa.ARDL(y, 1, x, 4, hold_back=n).fit() for n in (4, None)}
    assert fits[4].nobs != fits[None].nobs
    with pytest.warns(smp.ComparisonWarning, match="199 rows, not 196"):
        assert smp.check_models(fits)["comparable"].tolist() == [True, False]


def test_a_season_beyond_the_default_lags_does_not_pass():
    y = pd.Series(arma(240, (1,), (1, *[0] * 11, 0.6)), MONTHS)
    for fit in (
        tsa.AutoReg(y, 1).fit(),
        y,
        tsa.AutoReg(y.to_numpy(), 1, period=12).fit(),
    ):
        with pytest.warns(smp.SeasonWarning, match="nlags=24"):
            check = smp.check_residuals(fit)
        assert check.nlags == 10
        assert "passes" not in prose(check)
        assert f"p = {smp.check_residuals(fit, 24).pvalue:.3g}" in prose(check)
        assert smp.check_residuals(fit, 10).pvalue == check.pvalue  # with no warning
    with pytest.warns(smp.SeasonWarning, match="Model 'AR'.*nlags=24"):
        smp.check_models({"AR": tsa.AutoReg(y, 1).fit()})
    assert "passes" in prose(smp.check_residuals(pd.Series(noise(240), MONTHS)))


def test_the_advice_for_other_models_can_be_followed():
    x = add_constant(noise(300, 1))
    y = x.sum(axis=1) + arma(300, (1, -0.6))
    switching = tsa.MarkovRegression(noise(300), 2)
    for results in (
        GLSAR(y, x, 1).iterative_fit(5),
        GLM(noise(300), x).fit(),
        switching.smooth([0.5, 0.5, -0.1, 0.1, 1], cov_type="none"),
    ):
        with pytest.raises(TypeError, match="cannot read") as caught:
            smp.check_residuals(results)
        call = re.search(r"check_residuals\(.*model_df=\w\)", str(caught.value))[0]
        assert not eval(f"smp.{call}", {"smp": smp, "results": results, "k": 0}).reject


def test_results_without_residuals_get_a_clear_error():
    y = pd.Series(arma(240), MONTHS)
    for results, message in (
        (
            tsa.STLForecast(y, tsa.AutoReg, model_kwargs={"lags": 1}, period=12).fit(),
            "STL smooths",
        ),
        (ar_select_order(y, 2), r"fit\(\)"),
        (ThetaModel(y, deseasonalize=False).fit(), "forecast errors"),
        (OLS(y, np.ones(240)).fit_regularized(), "forecast errors"),
        (None, "forecast errors"),
    ):
        with pytest.raises(TypeError, match=message):
            smp.check_residuals(results)


def test_the_advice_on_the_mean_names_the_models_own_argument():
    walk = (noise(200) + 1).cumsum()
    for fit, advice in (
        (tsa.SARIMAX(walk, order=(0, 1, 0)).fit(disp=0), 'drift with trend="c"'),
        (tsa.ARIMA(walk.cumsum(), order=(0, 2, 0)).fit(), "trend=[0, 0, 1]"),
        (tsa.ETSModel(walk).fit(disp=0), 'trend="add"'),
        (OLS(noise(200) + 1, noise(200, 1)).fit(), "add_constant"),
        (noise(200) + 1, "standardized residuals need not"),
    ):
        assert advice in prose(smp.check_residuals(fit, 3))
    assert "constant" not in prose(smp.check_residuals(noise(200) ** 2, 3))


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS.to_timestamp(),
        pd.RangeIndex(1700, 1940),
        pd.bdate_range("2020", periods=240),
    ],
)
def test_a_regression_with_robust_errors_keeps_the_dates_of_dropped_rows(index):
    y = pd.Series(noise(240), index).mask(np.isin(np.arange(240), [0, 60, 61, 100]))
    fit = OLS(y, np.ones(240), missing="drop").fit()
    check = smp.check_residuals(fit.get_robustcov_results("HAC", maxlags=4), 5)
    assert check.residuals.index.equals(index[1:])
    assert_allclose(check.residuals, (y - y.mean()).iloc[1:])


def test_dropped_rows_among_irregular_labels_have_no_label():
    days = pd.Timestamp("2020") + pd.to_timedelta(np.arange(60) ** 2, "D")
    for index in (
        days,
        pd.Index(np.arange(60) ** 2),
        pd.Index([*map(chr, range(65, 125))]),
    ):
        y = pd.Series(noise(60), index).mask(np.arange(60) == 30)
        check = smp.check_residuals(OLS(y, np.ones(60), missing="drop").fit())
        assert check.residuals.dropna().index.tolist() == y.dropna().index.tolist()
        assert len(check.residuals) == 60


def test_large_units_change_nothing():
    y = arma(200)
    small, large = (
        smp.check_residuals(tsa.AutoReg(unit * y, 1, trend="n").fit())
        for unit in (1, 1e100)
    )
    assert_allclose(large.pvalue, small.pvalue)


def test_the_unused_share_is_split_into_chance_and_the_rest():
    check = smp.check_residuals(arma(400), 10)
    numbers = r"remove (\S+)% .* about (\S+) points are chance and (\S+) are"
    total, chance, rest = map(float, re.search(numbers, prose(check)).groups())
    assert total == round(100 * check.unused["estimate"], 1)
    assert total == pytest.approx(chance + rest)
    assert chance == pytest.approx(100 * 10 / 400, rel=0.2)


def test_a_limit_that_is_the_estimate_is_not_printed_as_a_second_figure(macro):
    check = smp.check_residuals(tsa.VAR(macro.iloc[-80:, 2:6].diff()[1:]).fit(2))
    assert check.unused["upper"] == pytest.approx(check.unused["estimate"])
    assert "no more than in this sample" in prose(check)
    assert "at least 0.0%" not in prose(check)


def test_printing_many_series_leaves_the_resampling_to_unused():
    check = smp.check_residuals(arma(600, (1,), columns=30))
    assert "attribute unused" in prose(check.summary())
    assert "_unused" not in vars(check)


def test_many_lags_with_a_regressor_are_taken_in_blocks(monkeypatch):
    fit = OLS(noise(20_000), add_constant(noise(20_000, 1))).fit()
    whole = smp.check_residuals(fit, 100).summary_frame()
    monkeypatch.setattr(_breusch_godfrey, "_BLOCK", 50_000)
    tracemalloc.start()
    in_blocks = smp.check_residuals(fit, 100).summary_frame()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(in_blocks, whole)
    assert peak < 8 * 20_000 * 100 / 2
    monkeypatch.setattr(_limits, "_memory", lambda: 1e9)
    with pytest.raises(ValueError, match="Lower nlags"):
        smp.check_residuals(fit, 9000)


def test_additive_seasons_are_tested_through_their_plain_residuals():
    y = 50 + np.tile([3, 0, -3, 0], 30) + noise(120) + 0.5 * noise(120, 1).cumsum()
    for model in (
        tsa.ETSModel(y, seasonal="add", seasonal_periods=4),
        tsa.statespace.ExponentialSmoothing(y, seasonal=4),
    ):
        fit = model.fit(disp=False)
        assert 0.1 < fit.params[0] < 0.9
        assert fit.params[1] < 1e-3  # The seasonal weight is at its bound.
        check = smp.check_residuals(fit, 10)
        assert (check.df, check.reject) == (9, False)


def test_a_dummy_for_one_row_leaves_the_parameters_estimated():
    y = arma(200, (1, -0.7))
    dummy = 1.0 * (np.arange(200) == 50)
    design = np.c_[np.ones(199), y[:-1], dummy[1:]]
    for fit in OLS(y[1:], design).fit(), tsa.AutoReg(y, 1, exog=dummy).fit():
        check = smp.check_residuals(fit)
        assert check.estimated
        # Fitting an AR(1) leaves the first autocorrelation the error 0.7 / sqrt(N).
        first = check.summary_frame().loc[1]
        width = 2 * 1.96 * 0.7 / np.sqrt(200)
        assert first["upper"] - first["lower"] == pytest.approx(width, rel=0.2)
    assert not smp.check_residuals(fit.apply(noise(200), exog=dummy)).estimated


def test_a_regression_that_lacks_its_constant_does_not_hide_autocorrelation(macro):
    y = macro["unemp"].to_numpy()
    x = macro["infl"].to_numpy()
    fit = OLS(y, x).fit()
    check = smp.check_residuals(fit)
    assert check.summary_frame().loc[1, "acf"] > 0.6
    assert check.pvalue < 1e-6
    assert_allclose(check.pvalue, smp.check_residuals(fit.resid).pvalue)


def test_sparse_events_are_no_far_values_but_a_code_among_them_is():
    events = rare_events()
    for fit in (
        tsa.AutoReg(events, 1).fit(),
        OLS(events, add_constant(noise(365))).fit(),
        tsa.VAR(np.c_[noise(365), events]).fit(1),
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert smp.check_residuals(fit).estimated
    events[200] = 999
    with pytest.warns(smp.OutlierWarning, match="at 200"):
        smp.check_residuals(tsa.AutoReg(events, 1).fit())


def test_a_fit_without_errors_is_refused():
    x = add_constant(noise(100))
    with pytest.raises(ValueError, match="exactly"):
        smp.check_residuals(OLS(x @ [0.3, 2], x).fit())
    with pytest.raises(ValueError, match="fit has failed"):
        smp.check_residuals(OLS(np.append(noise(99), np.nan), x).fit())
    tiny_weights = WLS(1e20 * noise(100, 1), x, np.full(100, 1e-40)).fit()
    expected = smp.check_residuals(OLS(noise(100, 1), x).fit()).pvalue
    assert_allclose(smp.check_residuals(tiny_weights).pvalue, expected)


def test_a_dummy_for_one_row_and_a_few_appended_rows():
    y = noise(200)
    dummy = 1.0 * (np.arange(200) == 50)
    fit = tsa.ARIMA(y[:195], dummy[:195]).fit()
    assert smp.check_residuals(fit.append(y[195:], dummy[195:])).estimated


def test_rows_that_only_the_fit_sees_widen_the_first_interval():
    """After each gap, two of the eight rows are fitted but are in no tested pair."""
    y = arma(4000, (1, -0.2)).cumsum()
    y[np.arange(4000) % 10 >= 8] = np.nan
    check = smp.check_residuals(tsa.SARIMAX(y, order=(1, 1, 0)).fit(disp=False))
    widths = check.summary_frame().eval("upper - lower")
    # Lag 1 has the leverage 1 - 0.2 ** 2, in six of eight rows, and six pairs in ten
    # rows. Lag 9 has no leverage, and as many pairs.
    assert widths[1] / widths[9] == pytest.approx(np.sqrt(1 - 0.96 * 6 / 8), rel=0.1)


@pytest.mark.parametrize("exact", [False, True])
def test_the_slow_start_of_a_harmonic_season_hides_nothing(exact):
    y = co2.load_pandas().data["co2"].iloc[-400:]
    season = {"period": 52.18, "harmonics": 3}
    model = tsa.UnobservedComponents(
        y, "lldtrend", freq_seasonal=[season], use_exact_diffuse=exact
    )
    fit = model.fit(disp=False)
    check = smp.check_residuals(fit, 10)  # a warning of outliers is an error here
    variances = pd.Series(fit.forecasts_error_cov[0, 0], y.index)
    assert variances[check.residuals.dropna().index].max() <= 11 * variances.median()
    assert check.residuals.count() > 370
    assert acorr_ljungbox(fit.resid[60:], [10])["lb_pvalue"].item() < 0.01
    assert check.pvalue < 0.01


def test_a_cycle_that_is_a_second_trend_costs_only_its_first_rows():
    model = tsa.UnobservedComponents(
        noise(309).cumsum(), "lldtrend", cycle=True, damped_cycle=True
    )
    check = smp.check_residuals(model.smooth([1, 1, 3e-5, 0.99999]))
    assert check.residuals.count() >= 309 - model.k_states


def test_a_far_first_residual_of_a_model_is_not_called_a_start_up():
    y = noise(200)
    y[0] = 100
    with pytest.warns(smp.OutlierWarning) as caught:
        smp.check_residuals(OLS(y, np.ones(200)).fit())
    assert "check_residuals" not in str(caught[0].message)


def persistent(rng, nobs, columns, root):
    shocks = rng.normal(size=(nobs + 50, columns))
    return signal.lfilter([1], [1, -root], shocks, axis=0)[50:]


def large_var(rng, moving_average):
    y = persistent(rng, 120, 4, 0.5)
    y[7:] += moving_average * y[:-7]
    return tsa.VAR(y).fit(6)


def large_vecm(rng, moving_average):
    y = persistent(rng, 120, 4, 0.5)
    y[7:] += moving_average * y[:-7]
    y[:, 1:] = y[:, 1:].cumsum(axis=0)
    return tsa.VECM(y, k_ar_diff=5, deterministic="coli").fit()


def many_regressors(rng, moving_average):
    errors = rng.normal(size=100)
    errors[1:] += moving_average * errors[:-1]
    return OLS(errors, add_constant(persistent(rng, 100, 20, 0.9))).fit()


@pytest.mark.parametrize("fit", [large_var, large_vecm, many_regressors])
def test_a_fit_that_takes_much_of_the_sample_keeps_the_level(fit):
    """One test alone rejects 18%, 44% and 59% of these right models."""
    rng = np.random.default_rng(0)
    right = [smp.check_residuals(fit(rng, 0.0)) for _ in range(100)]
    assert np.mean([check.reject for check in right]) <= 0.085
    wrong = [smp.check_residuals(fit(rng, 0.9)).reject for _ in range(20)]
    assert np.mean(wrong) >= 0.5
    assert "Breusch-Godfrey" in " ".join(right[0]._notes())


def test_a_decomposition_is_not_sent_to_its_residuals():
    y = pd.Series(noise(240), MONTHS.to_timestamp())
    for parts in tsa.STL(y).fit(), tsa.seasonal_decompose(y):
        with pytest.raises(TypeError, match="smooths with later values"):
            smp.check_residuals(parts)


def test_the_advice_knows_a_formula_and_the_kind_of_regression():
    data = pd.DataFrame({"y": 3 + noise(100), "x": noise(100, 1)})
    check = smp.check_residuals(OLS.from_formula("y ~ x - 1", data).fit())
    assert "out of the formula" in prose(check)
    with pytest.raises(TypeError, match="cannot read this GLSAR fit"):
        smp.check_residuals(GLSAR(data["y"], data["x"]).iterative_fit())
