"""The cosine normalizer, ``fit("sharp")`` and ``ar_order``."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, slow_normalizers
from numpy.testing import assert_allclose
from scipy import stats

import sm_pivotal as smp
from sm_pivotal.simulation import calibrate


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.parametrize(("nobs", "count"), [(57, 20), (200, 7), (14, 3)])
def test_the_cosine_normalizer_is_its_definition(nobs, count):
    y = 3 * arma(nobs, (1, -0.8, 0.2))
    expected = slow_normalizers(y[:, None], 6, count)
    for estimator, names in (
        (smp.PivotalFPE, ["fpe", "rfpe", "ratio"]),
        (smp.PivotalPACF, ["pacf"]),
    ):
        res = estimator(y, 6).fit(normalizer="cosine", grid=count)
        for name in names:
            assert_allclose(res.self_normalizer(name), expected[name], rtol=2e-5)
            assert_allclose(res.estimate(name), estimator(y, 6).fit().estimate(name))


def test_the_cosine_normalizer_of_several_series_is_its_definition():
    x = arma(90, columns=3) * [1, 4, 0.5]
    x[1:, 0] += 0.3 * x[:-1, 1]
    expected = slow_normalizers(x, 3, 20)
    res = smp.MultivariatePivotalFPE(x, 3).fit(normalizer="cosine")
    for name in "fpe", "rfpe", "ratio", "mean_rfpe":
        assert_allclose(res.self_normalizer(name), expected[name], rtol=2e-5)
    found = res.component("y3").self_normalizer("fpe")
    assert_allclose(found, expected["errors"][:, 2], rtol=2e-5)


@pytest.mark.parametrize("columns", [1, 2])
def test_weights_by_blocks_are_close_to_the_definition(columns):
    x = arma(30_011, columns=columns)
    res = smp.MultivariatePivotalFPE(x, 3).fit(normalizer="cosine")
    assert_allclose(
        res.self_normalizer(), slow_normalizers(x, 3, 20)["rfpe"], rtol=0.05
    )
    assert_allclose(res.rfpe, smp.MultivariatePivotalFPE(x, 3).fit().rfpe)


@pytest.mark.parametrize("nobs", [3000, 21_000])
def test_the_pivot_is_students_in_a_long_sample(nobs):
    data = pd.DataFrame(arma(nobs, columns=600))
    options = {"estimator": smp.PivotalPACF, "normalizer": "cosine", "grid": 20}
    table = smp.fit_many(data, 2, **options).summary_frame()
    pivots = (table["estimate"] - np.tile([0.5, 0], 600)) / table["self_normalizer"]
    assert stats.kstest(pivots, stats.t(20).cdf).pvalue > 0.001
    assert_allclose(pivots.std(), stats.t(20).std(), rtol=0.08)


def test_pivot_distribution_knows_the_cosines():
    assert_allclose(smp.pivot_distribution(12, "cosine").ppf(0.975), 2.178813)
    with pytest.raises(ValueError, match="l1"):
        smp.pivot_distribution(np.inf, "cosine")


@pytest.mark.parametrize(
    ("method", "normalizer", "way"),
    [("paper", "cosine", "'sharp'"), ("sharp", "l1", "'stable'")],
)
def test_a_combination_without_meaning_names_one_that_has(method, normalizer, way):
    with pytest.raises(ValueError, match=way):
        smp.PivotalFPE(arma(50)).fit(method, normalizer=normalizer)


def test_paths_are_still_the_running_estimates(sunspots):
    model = smp.PivotalFPE(sunspots, 3)
    assert (
        model.fit("sharp", reps=19, grid=9).path("fpe").equals(model.fit().path("fpe"))
    )
    assert smp.PivotalFPE(arma(15)).fit("sharp").grid == 7


def test_sharp_gives_the_same_answer_every_time(sunspots):
    model = smp.PivotalPACF(sunspots, 12)
    res = model.fit("sharp")
    assert_same(res, model.fit("sharp"), tolerance=0)
    assert_same(res, pickle.loads(pickle.dumps(res)), tolerance=0)
    fewer = smp.PivotalPACF(sunspots, 3).fit("sharp")
    assert_allclose(fewer.conf_int(), res.conf_int()[:3], atol=1e-8)
    other = model.fit("sharp", rng=1)
    assert not other.conf_int().equals(res.conf_int())
    assert (other.pvalues < 0.05).equals(res.pvalues < 0.05)
    assert res.pvalues[1] < 1e-10
    assert res.pvalues[9] < 0.05
    widths = res.conf_int() @ [-1, 1]
    assert widths.max() < 0.5


@pytest.mark.parametrize("nobs", [60, 12_000])
@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.2, 0.45])
def test_a_bound_is_the_limit_of_an_interval(nobs, alpha):
    res = smp.PivotalFPE(arma(nobs), 5).fit("sharp", reps=199)
    for measure in "fpe", "rsquared", "ratio":
        limits = res.conf_int(2 * alpha, measure, clip=False)
        for side, column in ("greater", "lower"), ("less", "upper"):
            test = res.test_relevant(
                0.5, alpha=alpha, measure=measure, alternative=side
            )
            assert_allclose(test.bound, limits[column], atol=1e-12)


def test_a_long_series_gets_students_limits_on_the_arcsine_scale():
    res = smp.PivotalACF(arma(10_000), 5).fit("sharp")
    half = stats.t(20).isf(0.025) * res.self_normalizer() / np.sqrt(1 - res.acf**2)
    limits = [np.sin(np.arcsin(res.acf) + sign * half) for sign in (-1, 1)]
    assert_allclose(res.conf_int().T, limits)
    assert "resamples" not in str(res.summary())


def test_sharp_covers_with_short_and_steady_intervals():
    options = {"nobs": [100], "processes": ["AR(1) 0.3"], "reps": 99, "progress": False}
    cells = calibrate(400, methods=["sharp", "bootstrap"], measures=["pacf"], **options)
    means = cells.groupby("method").mean()
    assert abs(means["coverage"]["sharp"] - 0.9) < 0.025
    assert (
        means["relative_length"]["sharp"] < 0.9 * means["relative_length"]["bootstrap"]
    )
    assert means["spread"]["sharp"] < 0.6 * means["spread"]["bootstrap"]


def test_the_default_points_to_sharp(sunspots):
    model = smp.PivotalFPE(sunspots, 2)
    assert str(model.fit().summary()).count('"sharp"') == 1
    assert '"sharp"' not in str(model.fit("sharp").summary())
