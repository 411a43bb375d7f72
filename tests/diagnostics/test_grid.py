"""A quick part of the study of every model under every noise."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from helpers import arma
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR

import sm_pivotal as smp
from sm_pivotal.interop._residuals import READERS
from sm_pivotal.simulation.__main__ import _narrowed
from sm_pivotal.simulation._residual_grid import RESIDUAL_GRID, ljung_box
from sm_pivotal.simulation._residual_models import FURTHER_NOISES, MODELS, NOISES


def test_every_kind_of_model_that_is_accepted_has_a_row():
    shocks = np.random.default_rng(0).standard_normal((3, 60))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [row.fit(shocks[:2], shocks[2]) for row in MODELS.values()]
    assert {type(fit.model) for fit in fits if hasattr(fit, "model")} == set(READERS)


def test_each_row_passes_its_right_model_and_finds_its_wrong_one():
    noises = list(NOISES)
    cases = [
        (model, noises[(row + shift) % len(noises)], 100, "right")
        for row, model in enumerate(MODELS)
        for shift in (0, 3)
    ]
    right = replace(RESIDUAL_GRID, cases=cases).run(2)
    assert right["ours"].mean() <= 0.085 + 2 * np.sqrt(0.085 * 0.915 / (2 * len(cases)))
    assert right["mean coverage"].mean() >= 0.9
    shocks = arma(300, (1, 0, 0, 0, 0, -0.7), columns=2).T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, row in MODELS.items():
            fit = row.fit(shocks, arma(300, (1,), seed=1))
            assert smp.check_residuals(fit, 12).pvalue < 1e-3, name


@pytest.mark.parametrize("model", ["plain residuals", "OLS"])
def test_the_level_and_the_intervals_hold_for_sparse_noise(model):
    cell = _narrowed(RESIDUAL_GRID, [model, "sparse", "100", "right"]).run(100).iloc[0]
    assert cell["ours"] <= 0.085
    assert cell.filter(like="lag ").min() >= 0.9


@pytest.mark.parametrize("name", NOISES | FURTHER_NOISES)
def test_the_noises_are_standardized(name):
    noise = (NOISES | FURTHER_NOISES)[name](np.random.default_rng(0), (2, 50_000))
    assert_allclose(noise.mean(), 0, atol=0.015)
    assert_allclose(noise.std(), 1, atol=0.15)
    assert (stats.skew(noise[0]) > 1.5) or name not in ("skewed", "sparse")


def test_the_peer_is_that_of_statsmodels():
    y = arma(120)
    theirs = acorr_ljungbox(y, [8], model_df=2)["lb_pvalue"].item()
    assert_allclose(ljung_box(y[:, None], 8, 2), theirs)
    fit = VAR(arma(120, columns=2)).fit(1)
    theirs = fit.test_whiteness(8, adjusted=True).pvalue
    assert_allclose(ljung_box(fit.resid, 8, 4), theirs)
