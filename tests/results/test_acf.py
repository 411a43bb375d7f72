"""Autocorrelations, and the white-noise test."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, monthly, prose, slow_normalizers
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa import stattools
from statsmodels.tsa.api import ARIMA
from statsmodels.tsa.arima_process import arma_acf

import sm_pivotal as smp
from sm_pivotal.core.autocovariance._cosines import edge_factors
from sm_pivotal.core.zero_tests._f_tests import f_test
from sm_pivotal.simulation import calibrate
from sm_pivotal.simulation._derived_studies import WHITE_NOISE


@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap", "sharp"])
def test_estimates_are_statsmodels_in_fits_formulas_and_panels(sunspots, method):
    options = {"method": method, "reps": 39, "rng": 0}
    res = smp.PivotalACF(sunspots, 30).fit(**options)
    assert_allclose(res.acf, stattools.acf(sunspots, nlags=30)[1:])
    data = pd.DataFrame({"y": sunspots})
    assert_same(smp.PivotalACF.from_formula("y", data, 30).fit(**options), res)
    many = smp.fit_many(data, 30, estimator=smp.PivotalACF, **options)
    assert_allclose(many.summary_frame(), res.summary_frame(), atol=1e-8)
    assert not hasattr(res, "select_order")


def test_normalizers_are_their_definitions():
    y = arma(100)
    x = y - y.mean()
    path = np.array(
        [
            stattools.acovf(x[:n], demean=False, nlag=3, fft=False)
            for n in range(5, 101, 5)
        ]
    )
    path = path[:, 1:] / path[:, :1]
    expected = np.abs(np.arange(1, 21)[:, None] / 20 * (path - path[-1])).mean(axis=0)
    model = smp.PivotalACF(y, 3)
    assert_allclose(model.fit().self_normalizer(), expected)
    expected = slow_normalizers(y[:, None], 3, 20)["acf"]
    assert_allclose(
        model.fit(normalizer="cosine").self_normalizer(), expected, rtol=2e-5
    )


def test_a_moving_average_is_identified():
    y = arma(2000, (1,), (1, 0.7, 0.5))
    fit = ARIMA(y, order=(0, 0, 2)).fit()
    res = smp.PivotalACF.from_results(fit, 8).fit("sharp", reps=199)
    assert res.cutoff() == 2
    assert (
        res.test_relevant(0.15, alternative="less").reject.tolist()
        == [False] * 2 + [True] * 6
    )
    found = res.compare_model(fit)
    assert_allclose(
        found.summary_frame()["implied"], arma_acf([1], [1, *fit.maparams], 9)[1:]
    )
    assert not found.flagged


def test_true_values_and_the_study_know_the_acf():
    table = smp.population_measures([1, -0.5], [1, 0.3], 5, measures=["acf", "pacf"])
    assert_allclose(table["acf"], arma_acf([1, -0.5], [1, 0.3], 6)[1:])
    assert "acf" not in smp.population_measures()
    options = {"methods": ["stable"], "normalizers": ["cosine"], "measures": ["acf"]}
    cells = calibrate(1000, nobs=[2000], processes=["white noise"], **options)
    assert set(cells.index.get_level_values("method")) == {"stable", "band"}
    assert_allclose(cells["coverage"], 0.9, atol=0.035)


def test_the_stand_ins_take_statsmodels_keywords():
    y = arma(200)
    defaults = {"adjusted": False, "qstat": False, "fft": True, "missing": "none"}
    assert_allclose(smp.acf(y, **defaults), stattools.acf(y))
    found = smp.acf(y, nlags=4, alpha=0.1, bartlett_confint=True)
    assert found._fields == ("acf", "confint")
    assert_allclose(found.confint[1:], smp.PivotalACF(y, 4).fit().conf_int(0.1))
    assert smp.acf(y, result_object=True)._fields == (
        "acf",
        "confint",
        "qstat",
        "pvalues",
    )
    for call in smp.acf, smp.plot_acf:
        with pytest.raises(ValueError, match=r"pivotal intervals.*bartlett_confint"):
            call(y, alpha=0.05, bartlett_confint=False)
    with pytest.raises(ValueError, match=r"pivotal intervals.*qstat=True"):
        smp.plot_acf(y, qstat=True)


def test_conservative_means_pairwise():
    y = arma(200)
    y[20:180:9] = np.nan
    theirs, present = stattools.acf(y, nlags=3, missing="conservative"), np.isfinite(y)
    pairs = np.array([(present[h:] & present[: 200 - h]).sum() for h in range(4)])
    expected = theirs * (200 - np.arange(4)) / 200 * pairs[0] / pairs
    assert_allclose(smp.acf(y, nlags=3, missing="conservative"), expected)


def test_a_lag_without_pairs_spoils_no_other():
    y = np.where(np.arange(401) % 2, np.nan, arma(401, (1, -0.8)))
    with pytest.warns(
        smp.IndefiniteWarning, match="lags 1, 3, because lag 1 has fewer"
    ):
        res = smp.PivotalACF(y, 4, missing="pairwise").fit("sharp")
    lower, upper = res.conf_int().loc[2]
    assert lower < 0.64 < upper < lower + 0.4
    assert "cannot be tested" in prose(res.summary())


def test_correlograms_fill_the_lags_that_exclude_zero():
    y = arma(300, (1,), (1, 0.8))
    res = smp.PivotalACF(y, 6).fit("sharp")
    lags = res.pvalues.index[res.pvalues <= 0.05].tolist()
    for figure, first in (
        (res.plot(), 1),
        (smp.plot_acf(y, lags=6, zero=False, method="sharp"), 0),
    ):
        ax = figure.axes[0]
        hollow, filled = ax.lines[first : first + 2]
        assert hollow.get_markerfacecolor() == ax.get_facecolor()
        assert filled.get_xdata().tolist() == lags
        assert filled.get_markerfacecolor() == filled.get_color()


def test_the_white_noise_test_is_one_for_all_fits():
    y = monthly(150)
    tests = [
        estimator(factor * y, 8).fit(method, reps=19).test_white_noise()
        for estimator, method, factor in (
            (smp.PivotalACF, "stable", 1),
            (smp.PivotalPACF, "sharp", -1e100),
        )
    ]
    assert_allclose(tests[0].pvalue, tests[1].pvalue)
    assert tests[0].reject is True
    assert_allclose(
        tests[0].pvalue, stats.f.sf(tests[0].statistic, tests[0].df, 20 * tests[0].df)
    )
    assert "no autocorrelation up to lag 8" in prose(tests[0].summary())
    assert "White noise up to lag 8 is rejected" in prose(
        smp.PivotalACF(y, 8).fit().summary()
    )
    with pytest.raises(ValueError, match="lags must be a whole number from 1 to 8"):
        smp.PivotalACF(y, 8).fit().test_white_noise(9)


def test_the_reference_law_holds_for_gaussian_replicates():
    draws = (
        np.random.default_rng(0).normal(size=(8000, 6, 21))
        * np.linspace(1, 2, 6)[:, None]
    )
    assert_allclose(
        (f_test(draws[..., 0], draws[..., 1:]).pvalue < 0.05).mean(), 0.05, atol=0.01
    )
    places = (np.arange(43) + 4) / 50  # the midpoints of lag 7
    weights = np.sqrt(2) * np.cos(np.pi * np.outer(places, range(1, 21)))
    assert_allclose(edge_factors(50, 7, 20)[7], weights.var(axis=0).mean() ** -0.5)


def test_white_noise_keeps_its_level_under_garch_with_ljung_boxs_power():
    study = replace(WHITE_NOISE, cases=[("GARCH", 1000), ("weak AR(1)", 200)])
    (size, theirs), (power, their_power) = (
        study.run(400).xs(10, level="lags").to_numpy()
    )
    assert size < 0.075 < 0.2 < theirs
    assert power > their_power - 0.05
