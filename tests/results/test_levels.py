"""Forecast errors in levels, of one series, of several, and of a panel."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, prose
from numpy.testing import assert_allclose
from scipy import linalg, signal
from statsmodels.regression.linear_model import burg
from statsmodels.tsa.api import SARIMAX
from statsmodels.tsa.arima_process import arma_acovf

import sm_pivotal as smp
from sm_pivotal.core.measures._horizons import horizon_measures
from sm_pivotal.core.moments._moments import Moments
from sm_pivotal.core.prediction._targets import Target

QUARTERS = pd.period_range("1980Q1", periods=170, freq="Q")
BOTH = {"diff": 1, "seasonal_diff": 1}
POLYNOMIAL = np.convolve([1, -1], [1, 0, 0, 0, -1])
CHANGES = arma(170, columns=3)
LEVELS = pd.DataFrame(
    signal.lfilter([1], POLYNOMIAL, CHANGES, axis=0), QUARTERS, list("abc")
)
FITS = [
    {},
    {"method": "paper"},
    {"normalizer": "cosine"},
    {"estimates": "burg"},
    {"method": "bootstrap", "reps": 99, "rng": 0},
    {"method": "sharp", "reps": 99},
]
pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")


def true_errors(acov, lag, undone):
    moments = Moments.of_process(acov[:, None, None])
    _, rfpe, fpe = (
        m.value(moments) for m in horizon_measures(lag, None, Target(undone))
    )
    return fpe / rfpe, fpe


def regression_errors(changes, lag, horizon):
    """The naive and the best error of the first series' level, by least squares.

    The levels are rebuilt from differences that are padded with zeros. The target is
    the level, less what it would have been had all later differences been zero.
    """
    x = np.pad(changes - changes.mean(axis=0), [(lag + horizon,) * 2, (0, 0)])
    origins = range(lag - 1, len(x) - horizon)
    past = np.array([x[t - lag + 1 : t + 1].ravel() for t in origins])
    futures = np.array([x[t + 1 : t + 1 + horizon, 0] for t in origins])
    target = signal.lfilter([1], POLYNOMIAL, futures)[:, -1]
    errors = target - past @ linalg.lstsq(past, target)[0]
    return np.array([target @ target, errors @ errors]) / len(changes)


def test_the_true_errors_of_an_integrated_autoregression():
    naive, best = true_errors(arma_acovf([1, -0.5], [1], 5), 1, (1,))
    assert_allclose(naive, [4 / 3, 4, 22 / 3, 11])
    assert_allclose(best, np.cumsum(np.cumsum(0.5 ** np.arange(4)) ** 2))


def test_enough_lags_give_the_forecast_variances_of_the_airline_model():
    ma = np.convolve([1, -0.4], [1, *[0] * 11, -0.6])
    best = true_errors(arma_acovf([1], ma, 240 + 26), 240, (12, 1))[1]
    model = SARIMAX(np.zeros(400), order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
    forecast = model.filter([-0.4, -0.6, 1.0], cov_type="none").get_forecast(26)
    assert_allclose(best, forecast.var_pred_mean, rtol=1e-6)


@pytest.mark.parametrize("options", [own for own in FITS if "estimates" not in own])
def test_errors_and_gains_in_levels_are_least_squares(options):
    horizons = range(1, 10)
    alone, joint = (
        np.transpose([regression_errors(CHANGES[5:, :n], 3, h) for h in horizons])
        for n in (1, 3)
    )
    single = smp.PivotalFPE(LEVELS["a"], 3, **BOTH).fit(**options)
    ahead = pickle.loads(pickle.dumps(single.by_horizon(9, levels=True)))
    assert_allclose([ahead.naive_fpe, ahead.fpe], alone)
    assert_allclose(ahead.rsquared, 1 - alone[1] / alone[0])
    assert_allclose(ahead.rmse_frame()[["naive", "estimate"]].T, np.sqrt(alone))
    assert (ahead.levels, ahead.cumulative) == (True, False)
    several = smp.MultivariatePivotalFPE(LEVELS, 3, **BOTH).fit(**options)
    component = several.component("a").by_horizon(9, levels=True)
    assert_allclose([component.naive_fpe, component.fpe], joint)
    gain = several.gain("a").by_horizon(9, levels=True)
    assert_allclose(gain.gain, 1 - joint[1] / alone[1])
    assert gain.pvalues.between(0, 1).all()


def test_burgs_errors_in_levels_are_those_of_its_autoregression():
    """Horizon 1 to 4 from 6 lags reach lag 9, so an AR(9) has these autocovariances."""
    x = CHANGES[5:, 0]
    acov = arma_acovf(np.r_[1, -burg(x, 9)[0]], [1], 10)
    naive, best = true_errors(acov, 6, (4, 1))
    results = smp.PivotalFPE(LEVELS["a"], 6, **BOTH).fit(estimates="burg")
    assert_allclose(results.by_horizon(4, levels=True).rfpe, best / naive)


@pytest.mark.parametrize("options", FITS)
def test_cumulative_is_the_case_of_one_difference(options):
    y = pd.Series(CHANGES[:, 0].cumsum())
    in_levels = smp.PivotalFPE(y, 2, diff=1).fit(**options).by_horizon(5, levels=True)
    summed = smp.PivotalFPE(y.diff(), 2).fit(**options).by_horizon(5, cumulative=True)
    for measure in "rsquared", "fpe":
        assert_same(in_levels, summed, measure)


def test_within_one_season_the_level_errs_as_the_seasonal_difference_does():
    y = signal.lfilter([1], [1, 0, 0, 0, -1], CHANGES[:, 0])
    y[[30, 90]] = np.nan
    results = smp.PivotalFPE(y, 2, seasonal_diff=1, period=4, missing="pairwise").fit()
    in_levels, plain = (results.by_horizon(5, levels=b).fpe for b in (True, False))
    assert_allclose(in_levels[:4], plain[:4])
    assert in_levels[5] > 1.4 * plain[5]


def test_contrasts_in_levels():
    first, second = (smp.PivotalFPE(LEVELS[name], 2, **BOTH).fit() for name in "ab")
    ahead = [results.by_horizon(6, levels=True) for results in (first, second)]
    ratio = ahead[0].contrast(ahead[1], "fpe", ratio=True)
    assert_allclose(ratio.params, ahead[0].fpe / ahead[1].fpe)
    assert "in levels" in prose(ratio)
    assert "levels=True" in prose(first.by_horizon(2).contrast(second.by_horizon(2)))
    with pytest.raises(ValueError, match="Only one of the results is in levels"):
        ahead[0].contrast(second.by_horizon(6))


def test_results_say_what_they_are_about():
    results = smp.MultivariatePivotalFPE(LEVELS, 2, **BOTH).fit()
    panel = smp.fit_many(LEVELS, 2, **BOTH)
    for source in results, results.component("a"), results.gain("a"), panel:
        first_sentence = prose(source.by_horizon(3)).partition(". ")[0]
        assert "differences (d=1, D=1, s=4)" in first_sentence
        assert "levels=True" in first_sentence
        assert "In levels" in prose(source.by_horizon(3, levels=True))
    ahead = results.component("a").by_horizon(3, levels=True)
    text, roots = prose(ahead.summary()), ahead.rmse_frame()
    assert "not prediction intervals" in text and "seasonal naive" in text
    assert f"{roots['naive'][3]:.2f}" in text and f"{roots['estimate'][3]:.2f}" in text
    ax = ahead.plot().axes[0]
    assert ax.get_ylabel() == "Root mean squared error in levels"
    assert_allclose(ax.lines[0].get_ydata(), roots["naive"])
    assert ahead.plot("rsquared").axes[0].get_ylabel() == "R-squared in levels"


def test_levels_need_differences_and_exclude_cumulative():
    for source in smp.PivotalFPE(CHANGES[:, 0], 2).fit(), smp.fit_many(CHANGES, 2):
        with pytest.raises(ValueError, match="diff=1"):
            source.by_horizon(3, levels=True)
    with pytest.raises(ValueError, match="excludes cumulative"):
        smp.fit_many(LEVELS, 2, **BOTH).by_horizon(3, levels=True, cumulative=True)
    with pytest.raises(TypeError, match="estimator=PivotalFPE"):
        smp.fit_many(CHANGES, 2, estimator=smp.PivotalACF).by_horizon(3)


@pytest.mark.parametrize("options", [*FITS, {"missing": "pairwise"}])
def test_a_panel_by_horizon_equals_a_loop(options):
    """The series are many enough for the recursion that serves large batches."""
    count = 3 if "reps" in options else 70
    data = signal.lfilter([1], POLYNOMIAL, arma(170, columns=count), axis=0)
    data = pd.DataFrame(data * np.logspace(-3, 3, count), QUARTERS)
    data.iloc[:80, 1] = np.nan  # a shorter series has fewer lags by default
    if "missing" in options:
        data.iloc[100, 2] = np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", smp.PivotalWarning)
        ahead = smp.fit_many(data, **BOTH, **options).by_horizon(6, levels=True)
        alone = {name: ahead[name] for name in range(3)}
    assert ahead.summary_frame().index.names == ["series", "horizon"]
    for name, own in alone.items():
        assert_allclose(ahead.summary_frame().loc[name], own.summary_frame(), rtol=1e-5)
        assert_allclose(ahead.rmse_frame().loc[name], own.rmse_frame(), rtol=1e-5)
        tests = ahead.test_relevant(0.1, 2).loc[name]
        assert tests["pvalue"] == pytest.approx(own.test_relevant(0.1, 2).pvalue, 1e-4)
        assert ahead.reach(0.1)[name] == own.reach(0.1)
        assert (ahead.nobs[name], ahead.lag[name]) == (own.nobs, own.lag)


def test_each_series_of_a_panel_undoes_its_own_season():
    dates = [pd.date_range("1990", periods=100, freq=freq) for freq in ("MS", "QS")]
    long = pd.DataFrame(
        {"id": np.repeat(["m", "q"], 100), "t": np.concatenate(dates), "y": arma(200)}
    )
    long = long.drop(index=range(100, 108))  # both now have 88 seasonal differences
    panel = smp.fit_many(
        long, 2, id_col="id", time_col="t", value_col="y", seasonal_diff=1
    )
    ahead = panel.by_horizon(8, levels=True)
    for name, period in ("m", 12), ("q", 4):
        assert panel[name].model.period == period
        assert_allclose(ahead.rmse_frame().loc[name], ahead[name].rmse_frame())


def test_a_series_that_is_too_short_for_the_horizons_is_listed():
    data = pd.DataFrame(CHANGES, columns=list("abc"))
    data.loc[30:, "b"] = np.nan
    with pytest.warns(smp.FailedSeriesWarning, match="'b'.* from 1 to 14"):
        ahead = smp.fit_many(data, 2).by_horizon(20)
    assert list(ahead) == ["a", "c"] and list(ahead.failures) == ["b"]
    assert "Series failed: 1" in prose(ahead.summary())
    medians = ahead.summary_frame()["estimate"].groupby("horizon").median()
    assert_allclose(ahead.plot().axes[0].lines[0].get_ydata(), medians)
    with pytest.raises(ValueError, match="Series 'b'"):
        smp.fit_many(data, 2, errors="raise").by_horizon(20)
    with pytest.warns(smp.FailedSeriesWarning):
        nothing = smp.fit_many(data, 2).by_horizon(200)
    assert nothing.summary_frame().empty and nothing.rmse_frame().empty
    assert "No series" in prose(nothing.summary())
