"""The 90% intervals of every measure cover, under every method and kind of estimates.

Each row of the table fits one batch of samples, and all its measures share resamples.
A cell is one measure at the first or the last place of its axis.
"""

import numpy as np
import pandas as pd
import pytest
from helpers import fit_in_one_batch
from scipy import stats

import sm_pivotal as smp
from sm_pivotal.core.measures._by_lag import MEASURES, cross_correlation_measure
from sm_pivotal.core.measures._gains import gain_measure, horizon_gain_measure
from sm_pivotal.core.measures._horizons import horizon_measures
from sm_pivotal.core.moments._moments import Moments
from sm_pivotal.core.prediction._targets import CUMULATIVE, SINGLE_VALUE
from sm_pivotal.simulation._processes import Arma, Var

ALPHA = 0.1
# In samples this short a sound cell may be a few points off. The limits of the test add
# the chance variation of its runs to that.
SOUND_COVERAGE = 0.84
# Intervals may not buy their coverage by being this many times as long as needed.
LONGEST = 3.0


def by_lag(*names, series=None):
    return {name: MEASURES[name].of(series) for name in names}


def by_horizon(lag, target=SINGLE_VALUE):
    rsquared, _, fpe = horizon_measures(lag, None, target)
    kind = "cumulative" if target.undone else "horizon"
    return {f"{kind} rsquared": rsquared, f"{kind} fpe": fpe}


# The last lag matters in both processes, so no true share is on the edge of its range.
ONE = Arma((0.45, *[0.0] * 6, -0.3))
PAIR = Var(
    np.array(
        [
            [[0.3, 0.4], [0.0, 0.3]],
            [[0.0, 0.0], [0.0, 0.0]],
            [[-0.2, 0.35], [0.0, -0.3]],
        ]
    ),
    correlation=0.3,
)
OF_ONE = by_lag("fpe", "rsquared", "ratio", "pacf", "acf") | by_horizon(7)
OF_PAIR = {
    **by_lag("fpe", "rsquared", "ratio", "mean_rfpe"),
    **by_horizon(2, CUMULATIVE),
    "component fpe": MEASURES["fpe"].of(0),
    "component rsquared": MEASURES["rsquared"].of(0),
    "gain": gain_measure(0, [1], 2),
    "horizon gain": horizon_gain_measure(0, [1], 2, 2, CUMULATIVE),
    "ccf": cross_correlation_measure(0, 1, -1),
}
# The process, its length, the largest lag and the measures.
CASES = {"one": (ONE, 150, 8, OF_ONE), "pair": (PAIR, 260, 3, OF_PAIR)}
# The method, its options, and the runs for one series and for the pair.
FITS = [
    ("stable", {}, 600, 200),
    ("paper", {}, 600, 200),
    ("stable", {"normalizer": "cosine"}, 600, 200),
    ("stable", {"estimates": "burg"}, 600, 200),
    ("bootstrap", {"reps": 19}, 80, 50),
    ("bootstrap", {"reps": 19, "estimates": "burg"}, 80, 50),
    ("sharp", {"reps": 99}, 80, 50),
    ("sharp", {"reps": 99, "estimates": "burg"}, 80, 50),
]


def cells_of(case, method, options, runs):
    """By measure and place, the coverage, and the length over what 90% would need."""
    process, nobs, nlags, measures = CASES[case]
    x = process.sample(np.random.default_rng(0), runs, nobs)
    fit = fit_in_one_batch(x, nlags, method, **options)
    true_moments = Moments.of_process(process.acov(nlags))
    cells = {}
    for name, inference in zip(measures, fit.infer([*measures.values()]), strict=True):
        truth = inference.measure.value(true_moments)
        lower, upper = inference.interval(ALPHA)
        coverage = ((lower <= truth) & (truth <= upper)).mean(axis=0)
        needed = 2 * np.quantile(np.abs(inference.estimate - truth), 1 - ALPHA, axis=0)
        length = np.median(upper - lower, axis=0) / needed
        early = 1 if inference.measure.first == 0 else 0  # lag 0 is no forecast
        for place in early, -1:
            cells[name, inference.labels[place]] = coverage[place], length[place]
    return pd.DataFrame(cells, ["coverage", "length"]).T


def fewest_covered(runs):
    """The share that a sound cell falls short of once in a thousand tests."""
    return stats.binom.ppf(0.001, runs, SOUND_COVERAGE) / runs


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("method", "options", "one_runs", "pair_runs"), FITS, ids=str)
def test_every_measure_covers(case, method, options, one_runs, pair_runs):
    runs = one_runs if case == "one" else pair_runs
    cells = cells_of(case, method, options, runs)
    assert cells["coverage"].min() >= fewest_covered(runs), cells
    assert cells["coverage"].mean() == pytest.approx(1 - ALPHA, abs=0.055), cells
    assert cells["length"].max() < LONGEST, cells


@pytest.mark.parametrize(("nobs", "nlags"), [(100, 1), (300, 4)])
def test_the_unused_share_of_residuals_is_covered(nobs, nlags):
    # The residuals are an AR(1) with 0.35, so any number of lags removes 0.35 ** 2.
    runs = 80
    residuals = Arma((0.35,)).sample(np.random.default_rng(0), runs, nobs)[:, 0]
    unused = pd.DataFrame(
        smp.check_residuals(errors, nlags, alpha=ALPHA, model_df=0).unused
        for errors in residuals
    )
    covered = (unused["lower"] <= 0.35**2) & (unused["upper"] >= 0.35**2)
    assert covered.mean() >= fewest_covered(runs)
    needed = 2 * (unused["estimate"] - 0.35**2).abs().quantile(1 - ALPHA)
    assert (unused["upper"] - unused["lower"]).median() < 1.5 * needed
