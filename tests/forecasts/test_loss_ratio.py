"""The pivot of a ratio of mean losses, against its definition and against Fieller's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import fft, stats
from statsmodels.tsa import stattools

import sm_pivotal as smp
from sm_pivotal.core.inference._loss_ratio import separate_stretches
from sm_pivotal.simulation import _forecast_studies as studies

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.ForecastWarning")


def errors(seed, nobs, horizon=1, shared=0.6):
    shocks = np.random.default_rng(seed).standard_t(5, (3, nobs + horizon - 1))
    common, *separate = (np.convolve(row, np.ones(horizon), "valid") for row in shocks)
    return np.sqrt(shared) * common + np.sqrt(1 - shared) * np.array(separate)


def compare(model, benchmark, **options):
    actual = np.random.default_rng(0).normal(size=len(model))
    forecasts = {"model": actual - model, "other": actual - benchmark}
    return smp.compare_forecasts(actual, forecasts, "other", **options)


def slow_pivots(a, b, horizon, thetas):
    """The pivot at each true ratio, and its degrees of freedom."""
    rho = max(0, *(stattools.acf(loss, nlags=1)[1] for loss in (a, b)))
    worth = len(a) * min(1 / horizon, (1 - rho) / (1 + rho))
    cosines = int(np.clip(0.75 * worth, 2, 20))
    first, second = (
        fft.dct(loss / loss.mean(), norm="ortho")[1 : cosines + 1] / np.sqrt(len(a))
        for loss in (a, b)
    )
    z = np.log(a.mean() / b.mean() / np.asarray(thetas))[:, None]
    terms = np.exp(z / 2) * first - np.exp(-z / 2) * second
    return np.sinh(z[:, 0]) / np.sqrt(np.mean(terms**2, axis=1)), cosines


@pytest.mark.parametrize(
    ("nobs", "horizon", "shared"), [(200, 1, 0.5), (60, 4, 0.98), (24, 12, 0.99)]
)
def test_limits_are_the_outermost_solutions_of_the_definition(nobs, horizon, shared):
    dips = 0
    for seed in range(12):
        model, benchmark = errors(seed, nobs, horizon, shared)
        table = compare(model, benchmark, horizon=horizon).summary_frame(0.2).iloc[0]
        assert_allclose(table["estimate"], np.mean(model**2) / np.mean(benchmark**2))
        thetas = table["estimate"] * np.exp(np.linspace(-12, 12, 48_001))
        pivots, cosines = slow_pivots(model**2, benchmark**2, horizon, thetas)
        accepted = thetas[np.abs(pivots) < stats.t.isf(0.1, cosines)]
        assert_allclose(table[["lower", "upper"]], accepted[[0, -1]], rtol=6e-4)
        dips += (np.diff(pivots) > 0).any()
    assert dips or shared < 0.9


def test_pvalue_is_that_of_the_pivot():
    model, benchmark = errors(1, 150, shared=0.3)
    comparison = compare(model, benchmark)
    (at_one, at_delta), cosines = slow_pivots(model**2, benchmark**2, 1, [1, 1.2])
    assert_allclose(comparison.pvalues, 2 * stats.t.sf(abs(at_one), cosines))
    test = comparison.test_relevant(1.2, "model")
    assert_allclose(test.statistic, at_delta)
    assert_allclose(test.pvalue, stats.t.cdf(at_delta, cosines))
    assert comparison.grid == cosines


def test_long_backtests_agree_with_the_delta_method():
    model, benchmark = errors(2, 50_000)
    table = compare(model, benchmark).summary_frame().iloc[0]
    assert_allclose(
        table["upper"] - table["lower"],
        2 * stats.t.isf(0.025, 20) * table["self_normalizer"],
        rtol=0.01,
    )
    a, b = model**2, benchmark**2
    standard_error = np.std(a / a.mean() - b / b.mean()) / np.sqrt(len(a))
    assert 0.6 < table["self_normalizer"] / table["estimate"] / standard_error < 1.4


@pytest.mark.parametrize("seed", range(8))
def test_tests_and_intervals_agree(seed):
    model, benchmark = errors(seed, 30, 6, shared=0.98)
    comparison = compare(0.9 * model, benchmark, horizon=6)
    for alpha in 0.01, 0.2:
        lower, upper = comparison.conf_int(alpha).iloc[0]
        assert 0 < lower < upper < np.inf
        assert (comparison.pvalues.iloc[0] <= alpha) == (not lower < 1 < upper)
        for limit, alternative, sign in (upper, "less", 1), (lower, "greater", -1):
            for nudge in -0.3, -1e-6, 0, 1e-6, 0.3, 1.5:
                test = comparison.test_relevant(
                    limit * np.exp(sign * nudge),
                    "model",
                    alpha=alpha / 2,
                    alternative=alternative,
                )
                assert test.bound == limit
                assert test.reject == (test.pvalue <= alpha / 2) == (nudge >= 0)


def test_exchanging_the_forecasts_inverts_the_ratio():
    model, benchmark = errors(3, 40, 3, shared=0.95)
    ours = compare(model, benchmark, horizon=3)
    theirs = compare(benchmark, model, horizon=3)
    assert_allclose(ours.conf_int(), 1 / theirs.conf_int().iloc[:, ::-1])
    assert_allclose(ours.pvalues, theirs.pvalues)


def test_a_bias_counts():
    model, benchmark = errors(4, 4000, shared=0.0) * np.sqrt(3 / 5)
    lower, upper = compare(0.9 * model + 0.9, benchmark).conf_int().iloc[0]
    assert 1.3 < lower < 2 * 0.9**2 < upper


def test_simultaneous_intervals_are_at_sidaks_level():
    frame = pd.DataFrame(np.vstack([errors(5, 90), errors(6, 90)]).T)
    comparison = smp.compare_forecasts(np.zeros(90), frame, 3)
    joint = comparison.conf_int(0.1, simultaneous=True)
    assert_allclose(joint, comparison.conf_int(1 - 0.9 ** (1 / 3)))


@pytest.mark.parametrize(("step", "worth"), [(1, 5), (3, 15), (12, 60), (30, 60)])
def test_origins_further_apart_overlap_less(step, worth):
    assert separate_stretches(step * np.arange(60), 12) == worth


@pytest.mark.parametrize(
    "case", [("t(5)", 24, 1), ("biased", 100, 6), ("origins 3 apart", 40, 12)]
)
def test_size_and_power(case):
    rng = np.random.default_rng(0)
    runs = [studies.FORECAST_TESTS.trial(rng, *case) for _ in range(6)]
    rates = sum(pd.DataFrame(run) for run in runs) / len(runs)
    assert 0.035 < rates.loc["ours", "size"] < 0.075
    assert rates.loc["ours", "power"] > 0.6


@pytest.mark.skipif(
    not hasattr(stattools, "diebold_mariano_test"), reason="needs statsmodels 0.15"
)
@pytest.mark.parametrize("horizon", [1, 9])
def test_the_studys_peer_is_statsmodels_test(horizon):
    model, benchmark = errors(7, 70, horizon)
    expected = [
        stattools.diebold_mariano_test(
            np.zeros(70), model, benchmark, horizon=horizon, harvey_adj=adjusted
        ).pvalue
        for adjusted in (False, True)
    ]
    assert_allclose(studies.diebold_mariano(model**2 - benchmark**2, horizon), expected)
