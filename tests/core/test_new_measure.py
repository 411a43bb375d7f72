"""A measure that the package does not know works under every method."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma, cosine_moments, fit_in_one_batch
from numpy.testing import assert_allclose

import sm_pivotal as smp
from sm_pivotal.core.measures._measure import CORRELATION, Measure
from sm_pivotal.report._summary import axis_of
from sm_pivotal.simulation._processes import Var


def cross_correlation(moments, first, second):
    """Lags -L to L, written against the autocovariances alone."""
    acov = moments.acov
    both = [acov[..., :0:-1, second, first], acov[..., first, second]]
    scale = np.sqrt(acov[..., :1, first, first] * acov[..., :1, second, second])
    return np.concatenate(both, axis=-1) / scale


def measure(first, second, **axis):
    pair = {"first": first, "second": second}
    return Measure(
        "cross", "cross-correlation", CORRELATION, cross_correlation, pair, **axis
    )


@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap", "sharp"])
def test_its_intervals_cover(method):
    process = Var(np.array([[[0.5, 0.4], [0.0, 0.3]]]), correlation=0.3)
    acov = process.acov(1)
    truth = np.array([acov[1, 1, 0], acov[0, 0, 1], acov[1, 0, 1]])
    truth /= np.sqrt(acov[0, 0, 0] * acov[0, 1, 1])
    x = process.sample(np.random.default_rng(0), 200, 300)
    lower, upper = fit_in_one_batch(x, 1, method, reps=39)[measure(0, 1)].interval(0.1)
    coverage = np.mean((lower <= truth) & (truth <= upper), axis=0)
    length = np.mean((upper - lower).max(axis=1))
    assert_allclose(coverage, 0.9, atol=0.07)  # 3.3 standard errors
    assert length < 0.45


def test_its_cosine_normalizer_needs_no_derivative_of_its_own():
    x = arma(150, columns=2)
    acov, directions = cosine_moments(x - x.mean(axis=0), 2, 20)

    def slow(g):
        return np.append(g[:0:-1, 1, 0], g[:, 0, 1]) / np.sqrt(g[0, 0, 0] * g[0, 1, 1])

    slopes = [
        (slow(acov + 1e-5 * d) - slow(acov - 1e-5 * d)) / 2e-5 for d in directions
    ]
    fit = smp.MultivariatePivotalFPE(x, 2).fit("sharp", reps=19)._fit
    found = fit[measure(0, 1)]
    assert_allclose(found.estimate, slow(acov))
    assert_allclose(found.normalizer, np.sqrt(np.mean(np.square(slopes), 0)), rtol=1e-4)
    assert_allclose(fit[measure(1, 0)].estimate, found.estimate[::-1])


@pytest.mark.parametrize("labels", [range(-1, 2), pd.date_range("2020", periods=3)])
def test_its_axis_can_be_any_index(labels):
    fit = smp.MultivariatePivotalFPE(arma(60, columns=2), 1).fit()._fit
    assert axis_of(fit[measure(0, 1, labels=labels)]).equals(pd.Index(labels))
