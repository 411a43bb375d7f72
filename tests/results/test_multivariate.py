"""Several series."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, padded_errors, prose
from numpy.testing import assert_allclose
from scipy.stats import ortho_group
from statsmodels.tsa.api import VAR

import sm_pivotal as smp

MEASURES = ["fpe", "rfpe", "rsquared", "ratio"]


def fit(x, nlags=3, method="stable", **options):
    return smp.MultivariatePivotalFPE(x, nlags, **options).fit(method, reps=39, rng=0)


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.parametrize(
    ("nobs", "dim", "nlags", "start"),
    [(300, 2, 3, 0), (40, 5, 4, 0), (60, 8, 5, 0), (100, 2, 40, 0), (100, 3, 6, 30)],
)
def test_every_grid_point_is_least_squares_on_padded_lags(nobs, dim, nlags, start):
    x = arma(nobs, columns=dim)
    x[1:, 0] += 0.8 * x[:-1, 1]
    x[:start, 1:] = 0  # constant and collinear at the early grid points
    res, x = fit(x, nlags), x - x.mean(axis=0)
    ends = np.arange(1, 21) * nobs // 20
    errors = (
        np.array([[padded_errors(x[:n], p) for p in range(nlags + 1)] for n in ends])
        / nobs
    )
    total = errors.sum(axis=2)
    assert_allclose(res.path("fpe"), total, atol=1e-9)
    assert_allclose(
        res.path("mean_rfpe"), (errors[:, 1:] / errors[:, :1]).mean(axis=2), atol=1e-9
    )
    assert_allclose(res.mean_rfpe, (errors[-1, 1:] / errors[-1, 0]).mean(axis=1))
    assert_allclose(res.component("y2").path("fpe"), errors[..., 1], atol=1e-9)
    spent = total[:, :-1] < 1e-18
    ratio = np.where(spent, 1, total[:, 1:] / np.where(spent, 1, total[:, :-1]))
    assert_allclose(res.path("ratio"), ratio, atol=1e-6)


def test_paper_method_is_the_definition_on_its_running_matrices():
    x, nlags = arma(150, columns=3), 3
    with pytest.warns(smp.IndefiniteWarning):
        res = fit(x, nlags, "paper")
    x = x - x.mean(axis=0)
    indefinite = np.zeros(nlags, dtype=bool)
    for j in range(1, 21):
        ends = [j * (150 - h) // 20 for h in range(nlags + 1)]
        gamma = [x[h : h + m].T @ x[:m] / 150 for h, m in enumerate(ends)]
        for p in range(1, nlags + 1):
            steps = range(p + 1)
            big = np.block(
                [
                    [gamma[b - a] if b >= a else gamma[a - b].T for b in steps]
                    for a in steps
                ]
            )
            error = big[:3, :3] - big[:3, 3:] @ np.linalg.solve(
                big[3:, 3:], big[3:, :3]
            )
            assert_allclose(res.path("fpe").iloc[j - 1, p], np.trace(error), rtol=1e-7)
            indefinite[p - 1] |= np.linalg.eigvalsh(big)[0] < 0
    assert res.indefinite.tolist() == indefinite.tolist()


def test_a_singular_step_under_paper_is_nan_and_not_noise():
    # The first grid point has 5 rows, and 4 products at lag 1: its error has rank 1.
    for seed in range(100):
        with pytest.warns(smp.IndefiniteWarning):
            res = fit(arma(100, (1,), seed=seed, columns=5), 2, "paper")
        assert np.isnan(res.self_normalizer()[2])
        assert np.isfinite(res.rfpe).all()


@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap"])
def test_one_column_is_the_one_series_estimator(sunspots, method):
    one = smp.PivotalFPE(sunspots, 2).fit(method, reps=39, rng=0)
    many = fit(sunspots.to_frame(), 2, method)
    for measure in MEASURES:
        assert_same(many, one, measure)
        assert_same(many.component("SUNACTIVITY"), one, measure)
    assert_allclose(many.summary_frame(measure="mean_rfpe"), one.summary_frame())
    assert smp.MultivariatePivotalFPE(sunspots).nlags == smp.PivotalFPE(sunspots).nlags


@pytest.mark.parametrize("method", ["stable", "bootstrap"])
def test_invariances(growth, method):
    res = fit(growth, 6, method)
    reordered = fit(growth.iloc[:, [2, 0, 1]], 6, method)
    for measure in [*MEASURES, "mean_rfpe"]:
        assert_same(reordered, res, measure)
    assert_same(
        fit(growth @ ortho_group.rvs(3, random_state=0), 6, method), res, "rfpe"
    )
    rescaled = fit(growth * [1e-6, 1e6, 1], 6, method)
    assert_same(rescaled, res, "mean_rfpe")
    assert_same(rescaled.component("realgdp"), res.component("realgdp"))
    assert_allclose(
        rescaled.component("realgdp").fpe, 1e-12 * res.component("realgdp").fpe
    )


@pytest.mark.parametrize(
    ("method", "tolerance"), [("stable", 1e-7), ("bootstrap", 1e-3)]
)
def test_nearly_collinear_series_keep_their_accuracy(method, tolerance):
    x = arma(200, columns=2)
    close = np.column_stack([x[:, 0], x[:, 0] + 1e-5 * x[:, 1]])
    assert_same(
        *(fit(v, 3, method).component("y1") for v in (close, x)), tolerance=tolerance
    )


def test_the_allowance_counts_every_series(growth):
    for res in fit(growth), fit(growth).component("realinv"):
        factor = 201 / (201 - 3 * np.arange(1, 4))
        assert_allclose(res.conf_int(clip=False).sum(axis=1), res.rfpe * (1 + factor))


def test_it_is_close_to_statsmodels_var(growth):
    res, var = fit(growth, 2), VAR(growth).fit(2)
    errors = [res.component(name).fpe[2] for name in growth]
    assert_allclose(errors, np.diag(var.sigma_u_mle), rtol=0.05)
    x = (growth - growth.mean()).to_numpy()
    assert_allclose(res.acovf[1], x[1:].T @ x[:-1] / len(x))
    assert_allclose(res.acovf, var.acf(2), atol=0.06 * res.acovf.max())


def test_the_summary_lists_each_series_and_a_dominant_one(growth):
    text = prose(fit(growth).summary())
    limits = fit(growth).component("realcons").summary_frame(measure="rsquared").loc[1]
    assert "realcons 1 {estimate:.3f} {lower:.3f} {upper:.3f}".format(**limits) in text
    assert "realinv holds 94.6% of the total variance" in text
    assert "holds" not in prose(fit(growth / growth.std()).summary())


def test_columns_are_trimmed_to_their_common_span(growth):
    ragged = growth.copy()
    ragged.iloc[:5, 0] = ragged.iloc[-3:, 2] = np.nan
    res = fit(ragged)
    assert_same(res, fit(growth.iloc[5:-3]))
    assert "common span: 5 rows at the start and 3 rows at the end" in prose(
        res.summary()
    )


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("text", "'extra' holds the text"),
        (pd.Timestamp("2020"), "'extra' holds the date"),
        (2.5, "'extra' is constant"),
        (
            lambda d: d.realgdp - 2 * d.realinv + 1,
            "'extra' is collinear with 'realgdp', 'realinv':",
        ),
        (np.nan, "'extra' has no observations"),
    ],
)
def test_a_bad_column_is_named(growth, column, message):
    with pytest.raises(ValueError, match=message):
        fit(growth.assign(extra=column))


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_limits_on_lags_and_names(growth):
    with pytest.raises(ValueError, match="from 1 to 66"):
        fit(growth, 67)
    with pytest.raises(ValueError, match="differ in length"):
        fit({"a": arma(50), "b": arma(49, seed=1)})
    with pytest.raises(ValueError, match="too few"):
        fit(arma(10, columns=12))
    with pytest.raises(ValueError, match="'realgdp' is repeated"):
        fit(growth.set_axis(["realgdp", "b", "realgdp"], axis=1))
    with pytest.raises(ValueError, match="'realcons'"):
        fit(growth).component("gdp")
    assert fit(arma(10, columns=8), None).nlags == 1
    assert fit(growth, None).nlags == 7
