"""Estimates, paths and normalizers, against independent calculations."""

import tracemalloc

import numpy as np
import pytest
from helpers import arma, reference
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from statsmodels.datasets import nile
from statsmodels.tsa.stattools import acovf, levinson_durbin, pacf

import sm_pivotal as smp
from sm_pivotal.core.autocovariance._running import running_acov

NORMS = {
    "l1": lambda u: np.abs(u).mean(axis=0),
    "l2": lambda u: np.sqrt((u**2).mean(axis=0)),
    "range": lambda u: u.max(axis=0) - u.min(axis=0),
}


def fit(y, measure, nlags, method="stable", **options):
    estimator = smp.PivotalPACF if measure == "pacf" else smp.PivotalFPE
    return estimator(y, nlags).fit(method, **options)


@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
@pytest.mark.parametrize("measure", ["fpe", "rfpe", "ratio", "pacf"])
@pytest.mark.filterwarnings("ignore::sm_pivotal.LevelShiftWarning")
def test_paper_method_matches_the_authors_functions(measure, sunspots, growth):
    data = {
        "sunspots": sunspots,
        "nile": nile.load_pandas().data["volume"],
        "gdp_growth": 400 * growth["realgdp"],
    }
    for name, expected in reference("paper_method.csv").groupby("series"):
        found = fit(data[name], measure, 6, "paper").summary_frame(measure=measure)
        assert_allclose(found.loc[1:, "estimate"], expected[measure], rtol=1e-8)
        assert_allclose(
            found.loc[1:, "self_normalizer"],
            expected[f"{measure}_normalizer"],
            rtol=1e-8,
        )


def test_paper_method_follows_the_determinants_through_indefinite_matrices():
    nobs, nlags = 93, 8  # at lag 3, floats would floor 14 / 20 * 90 to 62
    y = arma(nobs)
    x = y - y.mean()
    with pytest.warns(smp.IndefiniteWarning) as caught:
        res = smp.PivotalFPE(y, nlags).fit("paper")
    assert len(caught) == 1
    with pytest.warns(smp.IndefiniteWarning):
        kappa = smp.PivotalPACF(y, nlags).fit("paper").path().to_numpy()
    indefinite = np.zeros(nlags, dtype=bool)
    for j in range(1, 21):
        ends = [j * (nobs - h) // 20 for h in range(nlags + 1)]
        gamma = np.array([x[:m] @ x[h : h + m] for h, m in enumerate(ends)]) / nobs
        for p in range(1, nlags + 1):
            small, large = toeplitz(gamma[:p]), toeplitz(gamma[: p + 1])
            error = np.linalg.det(large) / np.linalg.det(small)
            assert_allclose(res.path("fpe").iloc[j - 1, p], error, rtol=1e-8)
            last = np.linalg.solve(small, gamma[1 : p + 1])[-1]
            assert_allclose(kappa[j - 1, p - 1], last, rtol=1e-8)
            indefinite[p - 1] |= np.linalg.eigvalsh(large)[0] < 0
    assert res.indefinite.tolist() == indefinite.tolist()
    assert not indefinite.all()


def test_a_singular_step_under_paper_spoils_only_later_normalizers():
    y = np.append(np.ones(10), arma(100))
    y = np.append(y, 0.5)  # 111 rows: the first grid point has 5 at lags 0 to 11
    with pytest.warns(smp.IndefiniteWarning):
        res = smp.PivotalFPE(y, 3).fit("paper")
    assert res.self_normalizer().isna().tolist() == [False, True, True]
    assert_allclose(res.rfpe, smp.PivotalFPE(y, 3).fit().rfpe)
    assert not res.test_relevant(0.99, 2).reject
    assert "no p-value" in repr(res.test_relevant(0.99, 2))


@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap"])
def test_point_estimates_are_those_of_statsmodels(method, sunspots):
    res = smp.PivotalFPE(sunspots, 12).fit(method, reps=39)
    gamma = acovf(sunspots, nlag=12)
    errors = np.append(gamma[0], levinson_durbin(gamma, 12, isacov=True)[3][1:])
    assert_allclose(res.acovf, gamma, rtol=1e-10)
    assert_allclose(res.fpe, errors, rtol=1e-10)
    assert_allclose(res.rsquared, 1 - errors[1:] / errors[0], rtol=1e-10)
    assert_allclose(res.ratio, errors[1:] / errors[:-1], rtol=1e-10)
    res = smp.PivotalPACF(sunspots).fit(method, reps=39)
    expected = pacf(sunspots, method="ywm")[1:]
    assert_allclose(res.pacf, expected, atol=1e-11)
    assert_allclose(res.pacf_squared, expected**2, atol=1e-11)


@pytest.mark.parametrize("normalizer", NORMS)
@pytest.mark.parametrize(("nobs", "grid"), [(90, 20), (37, 37), (203, 7)])
def test_stable_is_statsmodels_on_each_prefix(normalizer, nobs, grid):
    y, nlags = arma(nobs), 6
    ends = np.arange(1, grid + 1) * nobs // grid
    errors, kappa = [], []
    for end in ends:
        prefix = np.where(np.arange(nobs) < end, y - y.mean(), 0)
        gamma = acovf(prefix, demean=False, fft=False, nlag=nlags)
        steps = levinson_durbin(gamma, nlags, isacov=True)
        errors.append([gamma[0], *steps[3][1:]])
        kappa.append(steps[2][1:])
    errors, share = np.array(errors), ends[:, None] / nobs
    paths = {
        "fpe": errors,
        "rfpe": errors[:, 1:] / errors[:, :1],
        "ratio": errors[:, 1:] / errors[:, :-1],
        "pacf": np.array(kappa),
    }
    for measure, path in paths.items():
        res = fit(y, measure, nlags, normalizer=normalizer, grid=grid)
        centred = (
            path - share * path[-1] if measure == "fpe" else share * (path - path[-1])
        )
        assert_allclose(res.path(measure), path, atol=1e-12)
        assert_allclose(res.path(measure).index, share[:, 0])
        assert_allclose(
            res.self_normalizer(measure), NORMS[normalizer](centred), atol=1e-12
        )
        assert not res.indefinite.any()


@pytest.mark.parametrize("method", ["stable", "paper"])
@pytest.mark.parametrize("shift", [0.0, 0.1, 1e3 / 7])
def test_a_grid_point_without_variance(method, shift):
    y = np.append(np.zeros(30), np.tile([1, -2, 3, 0, -2, 1, -1], 10)) + shift
    res = smp.PivotalFPE(y, 1).fit(method)
    assert (res.path("fpe").iloc[:6] == 0).all(axis=None)
    assert (res.path("rfpe").iloc[:6] == 1).all(axis=None)
    assert (res.path("ratio").iloc[:6] == 1).all(axis=None)
    assert (smp.PivotalPACF(y, 1).fit(method).path().iloc[:6] == 0).all(axis=None)


@pytest.mark.parametrize("paper", [False, True])
def test_a_batch_gives_each_series_own_autocovariances(paper):
    x = arma(57, columns=12).T.reshape(3, 4, 1, 57)
    each = [[running_acov(row, 9, 20, paper) for row in rows] for rows in x]
    assert_allclose(running_acov(x, 9, 20, paper), each, atol=1e-13)


def test_no_array_of_observations_by_lags_is_made():
    x = arma(200_000)
    smp.pivot_distribution()
    tracemalloc.start()
    smp.PivotalPACF(x, 40).fit().conf_int()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * x.nbytes
