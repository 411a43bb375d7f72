"""The parts of ``"sharp"``, and the agreement of its results with one another."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import arma, prose
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acf, arma_pacf

import sm_pivotal as smp
from sm_pivotal.core.laws._inversion import TAILS, invert
from sm_pivotal.core.laws._law import Estimate, StudentLaw
from sm_pivotal.core.laws._scales import LogScale, Scale
from sm_pivotal.core.measures._by_lag import MEASURES
from sm_pivotal.core.prediction._var import simulate_partials
from sm_pivotal.core.resampling._random_models import RandomModelResampler
from sm_pivotal.core.resampling._shocks import VolatilityMixture
from sm_pivotal.simulation import calibrate
from sm_pivotal.simulation._processes import Arma

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")


def test_inversion_finds_the_exact_limits_of_a_biased_estimator():
    # The estimate is 0.7 times the truth, plus normal noise whose deviation is V.
    rng, size = np.random.default_rng(0), 200_000
    truths = rng.normal(1.0, 0.3, (1, size))
    pivots = (0.7 * truths + rng.normal(0, 0.1, size) - truths) / 0.1
    scale = Scale(Estimate(np.array([0.7]), np.array([0.1])))
    knots = invert(scale, truths, pivots, StudentLaw(20)).knots[:, 0]
    scores = np.append(stats.norm.ppf(TAILS), stats.norm.isf(TAILS[::-1]))
    assert_allclose(0.7 + 0.1 * knots, (0.7 + 0.1 * scores) / 0.7, atol=0.01)


def test_partial_autocorrelations_give_their_process():
    ar = [1, -0.9, 0.5, -0.2]
    partials = np.tile(arma_pacf(ar, [1], 4)[1:, None, None, None], (1, 20_000, 1, 1))
    shocks = np.random.default_rng(0).normal(size=(7, 1, 20_000))
    x, acov = simulate_partials(partials, shocks, 6)
    assert_allclose(acov[0].ravel(), arma_acf(ar, [1], 7))
    assert_allclose(np.cov(x[:, 0])[0], arma_acf(ar, [1], 7), atol=0.03)
    assert_allclose(x.var(axis=2), 1, atol=0.04)


@pytest.mark.parametrize("columns", [1, 2])
def test_each_resample_has_the_true_moments_of_its_own_model(columns):
    x = arma(60, (1, -0.8), (1, -0.5), columns=columns)
    x[1:, 0] += 0.5 * x[:-1, -1]
    batch = smp.MultivariatePivotalFPE(x, 2, trend="n")._sample.as_batch()
    ranks = (np.arange(20_000) + 0.5) / 20_000
    [[(series, truth)]] = RandomModelResampler([batch]).draw(
        np.random.default_rng(0), ranks, 2
    )
    size = np.abs(truth.acov).max()
    for h in range(3):
        products = series[..., h:] @ series[..., : 60 - h].swapaxes(1, 2) / (60 - h)
        errors = products - truth.acov[:, 0, h]
        above = truth.acov[:, 0, 1, 0, 0] > np.median(truth.acov[:, 0, 1, 0, 0])
        for half in above, ~above:
            assert np.abs(errors[half].mean(axis=0)).max() < 0.02 * size


def test_the_models_of_many_series_are_about_as_predictable_as_the_data():
    # Perturbing all 100 entries of the matrix would add 0.14 to R-squared.
    model = smp.MultivariatePivotalFPE(arma(100, (1, -0.5), columns=10), 1)
    resampler = RandomModelResampler([model._sample.as_batch()])
    ranks = (np.arange(500) + 0.5) / 500
    [[(_, truth)]] = resampler.draw(np.random.default_rng(0), ranks, 1)
    errors = truth.total(truth.errors, None)[:, 0]
    shares = errors[:, 1] / errors[:, 0]
    estimate = model.fit().rfpe[1]
    assert np.quantile(shares, 0.1) < estimate < np.quantile(shares, 0.9)


def test_a_shortfall_of_a_variance_carries_over_in_normalizers():
    scale = LogScale(Estimate(np.array([10.0]), np.array([4.0])))
    # The first resample is 3 V below its truth, and the second twice its truth.
    resamples = Estimate(np.array([[0.7], [2.0]]), np.array([[0.1], [0.8]]))
    pivots = scale.pivots(resamples, np.zeros((2, 1)))
    limits = scale.inverse(scale.centre - scale.spread * pivots)
    assert_allclose(limits.ravel(), [10 + 3 * 4, 10 / 2])


def test_the_volatility_follows_the_evidence():
    def clustered(kind):
        noise = Arma(noise=kind).sample(np.random.default_rng(0), 1, 3000)[0]
        mixture = VolatilityMixture(noise)
        shocks = mixture.draw(np.random.default_rng(1), np.linspace(0, 1, 200), 3000)
        assert_allclose(np.median(shocks.var(axis=0)), 1, atol=0.1)
        return mixture.probabilities[mixture.reactions > 0].sum()

    assert clustered("normal") < 0.1
    assert clustered("garch") > 0.99


def test_misses_are_even_on_a_persistent_process():
    options = {"processes": ["AR(1) 0.9"], "methods": ["sharp"], "measures": ["rfpe"]}
    cells = calibrate(400, nobs=[100], reps=99, progress=False, **options)
    assert_allclose(cells[["below", "above"]].mean(), 0.05, atol=0.03)


def test_a_weak_predictability_is_not_ruled_out():
    data = pd.DataFrame(arma(200, (1, -0.12), columns=300))
    panel = smp.fit_many(data, 1, method="sharp", reps=39, progress=False)
    assert (panel.summary_frame(0.1, "rsquared")["upper"] < 0.12**2).mean() < 0.1


@pytest.mark.parametrize("nobs", [99, 202])
def test_rsquared_at_lag_one_is_the_squared_correlation(macro, nobs):
    y = macro["infl"][1 : nobs + 1]
    errors, acf, pacf = (
        estimator(y, 4).fit("sharp")
        for estimator in (smp.PivotalFPE, smp.PivotalACF, smp.PivotalPACF)
    )
    for alpha in 0.05, 0.13:
        squared = acf.conf_int(alpha).loc[1] ** 2
        assert_allclose(errors.conf_int(alpha, "rsquared").loc[1], squared, atol=1e-4)
        assert_allclose(pacf.conf_int(alpha, "pacf_squared").loc[1], squared, atol=1e-4)
    assert_allclose(
        pacf.test_relevant(0, measure="pacf_squared").pvalue, pacf.pvalues, rtol=1e-3
    )


def test_a_series_far_from_white_noise_is_shown_to_be_predictable(macro, growth):
    for y in macro["infl"][1:], macro["realint"][1:], growth["realgdp"]:
        assert smp.PivotalACF(y, 4).fit().test_white_noise().pvalue < 1e-3
        res = smp.PivotalFPE(y, 4).fit("sharp")
        lower = res.conf_int(measure="rsquared")["lower"]
        assert lower[4] > 0
        assert_allclose(res.conf_int()["upper"], 1 - lower)
        bound = res.test_relevant(0, 4, alpha=0.025, measure="rsquared").bound
        assert bound == pytest.approx(lower[4])


def test_a_difference_of_variances_agrees_with_their_own_intervals(macro):
    a, b = (
        smp.PivotalFPE(y, 2).fit("sharp")
        for y in (macro["infl"][1:100], macro["infl"][100:])
    )
    first, second = (res.conf_int(0.025, "fpe") for res in (a, b))
    found = a.contrast(b, "fpe").conf_int()
    assert (found["lower"] >= first["lower"] - second["upper"]).all()
    assert (found["upper"] <= 1.2 * first["upper"] - second["lower"]).all()
    assert (a.conf_int(1e-6, "fpe", clip=False)["lower"] > 0).all()


@pytest.mark.parametrize("nobs", [200, 800, 3000])
def test_resamples_of_a_smooth_series_are_normalized_as_the_sample_is(nobs):
    res = smp.PivotalPACF(arma(nobs, (1, -1.6, 0.9)), 6).fit(normalizer="cosine")
    fit = res._fit
    evaluator = replace(fit._evaluator, scheme=fit.settings.scheme.resampled)
    moments = evaluator.replicate([fit.parts[0].x[None]])
    found = evaluator.estimate(MEASURES["pacf"], moments).normalizer[0]
    assert_allclose(found, fit[MEASURES["pacf"]].normalizer, rtol=1e-3)


@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_a_contrast_allows_for_the_bias_of_a_persistent_period():
    persistent, weak = (1, -0.95), (1, -0.3)
    firsts, seconds = arma(100, persistent, columns=80), arma(120, weak, columns=80)
    limits = np.array(
        [
            smp.PivotalFPE(a, 1)
            .fit("sharp", reps=99)
            .contrast(smp.PivotalFPE(b, 1).fit("sharp", reps=99))
            .conf_int(0.1)
            .loc[1]
            for a, b in zip(firsts.T, seconds.T, strict=True)
        ]
    )
    truth = 0.95**2 - 0.3**2
    assert ((limits[:, 0] <= truth) & (truth <= limits[:, 1])).mean() > 0.8


def test_a_wide_interval_names_its_likely_cause(macro, sunspots):
    def notes(y):
        return prose(smp.PivotalFPE(y, 4).fit("sharp").summary())

    assert "likely cause is a root near 1" in notes(macro["infl"][1:])
    assert "spans most" not in notes(sunspots)
    assert "a few large shocks" in notes(arma(25, (1, -0.3), seed=1))
    # Shocks of one size rule that cause out.
    short = lfilter([1], [1, -0.3], np.sign(arma(20, (1,), seed=1)))
    assert "the short sample" in notes(short)
    seasonal = arma(48, (1, -0.6)) + np.tile([0, 0, 1, 1, 2, 4, 7, 6, 2, 1, 0, 3], 4)
    assert "seasonal=True with period=12" in notes(seasonal)
    louder = arma(80, (1, -0.6)) * np.repeat([1, 6], [60, 20])
    assert "changing variance" in notes(louder)


@pytest.mark.parametrize("estimates", ["yule-walker", "burg"])
@pytest.mark.parametrize("signs", [[-1], [1, -1], [-1, -1]])
def test_the_signs_of_series_with_gaps_move_no_limit(signs, estimates):
    x = arma(150, columns=len(signs))
    x[5::17, 0] = x[60:64, -1] = np.nan
    first, second = (
        smp.MultivariatePivotalFPE(own, 3, missing="pairwise")
        .fit("sharp", reps=99, estimates=estimates)
        .conf_int()
        for own in (x, x * signs)
    )
    assert_allclose(first, second, atol=1e-5)


def test_a_difference_of_variances_does_not_depend_on_the_units(macro):
    def limits(unit):
        parts = unit * macro["infl"][1:100], unit * macro["infl"][100:]
        a, b = (smp.PivotalFPE(y, 2).fit("sharp", reps=199) for y in parts)
        return a.contrast(b, "fpe").conf_int() / unit**2

    assert_allclose(limits(1.3), limits(1), rtol=1e-4)


def test_the_seed_moves_the_limits_of_real_series_little(growth):
    noise = []
    for _, y in growth.items():
        fits = (smp.PivotalFPE(y, 4).fit("sharp", rng=seed) for seed in range(25))
        limits = np.array([res.conf_int() for res in fits])
        noise.append(limits.std(axis=0).max(axis=1) / np.diff(limits).mean(axis=(0, 2)))
    assert np.median(noise) < 0.07  # over 100 seeds it is 0.057
