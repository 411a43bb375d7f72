"""The test for a shift in the level, and the warning of one."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import arma, monthly, prose, residuals
from numpy.testing import assert_allclose
from statsmodels.datasets import nile

import sm_pivotal as smp
from sm_pivotal.data._rows import Rows
from sm_pivotal.data._terms import Terms
from sm_pivotal.simulation._processes import GROUPS, PROCESSES

NILE = nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]
STEP = np.arange(120) >= 70
quiet = pytest.mark.filterwarnings("ignore::sm_pivotal.LevelShiftWarning")


def warned(x):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return smp.fit_many(x.T, 2).info["level_shift"].mean()


def test_the_nile_fell_in_1899():
    with pytest.warns(smp.LevelShiftWarning, match="starts at 1899.*dummy in exog"):
        res = smp.PivotalFPE(NILE, 2).fit()
    test = res.test_break(measure="mean")
    assert (test.date.year, test.reject) == (1899, True)
    assert_allclose(test.before, NILE.loc[:1898].mean())
    assert_allclose(test.after, NILE.loc[1899:].mean())
    assert "The level shifts at 1899" in prose(res.test_break(measure="fpe"))
    mended = smp.PivotalFPE(NILE, 2, exog=1.0 * (NILE.index >= 1899)).fit()
    assert mended.rsquared.max() < 0.05 < 0.2 < res.rsquared.min()


@quiet
@pytest.mark.parametrize(
    "terms", [{}, {"trend": "ct"}, {"seasonal": True}, {"exog": monthly(seed=3)}]
)
def test_the_step_is_that_of_least_squares_after_the_terms(terms):
    y, columns = monthly() + 4 * STEP, [np.ones(120)]
    if "trend" in terms:
        columns.append(np.arange(120))
    if "seasonal" in terms:
        columns = list(np.eye(12)[y.index.month - 1].T)
    if "exog" in terms:
        columns.append(terms["exog"])
    designs = {r: np.c_[(*columns, np.arange(120) >= r)] for r in range(18, 103)}
    row = min(designs, key=lambda r: np.square(residuals(y, designs[r])).sum())
    test = smp.PivotalFPE(y, 2, **terms).fit().test_break(measure="mean")
    assert (test.date, test.reject) == (y.index[row], True)
    size = np.linalg.lstsq(designs[row], y, rcond=None)[0][-1]
    assert_allclose(test.after - test.before, size)


@pytest.mark.parametrize("trend", ["n", "c", "t", "ct"])
def test_step_lengths_are_what_the_terms_leave(trend):
    terms = Terms(Rows.numbered(30), trend)
    left = terms.remove(np.triu(np.ones((30, 30))))
    assert_allclose(terms.step_lengths(), np.square(left).sum(axis=1), atol=1e-10)


@quiet
@pytest.mark.parametrize("options", [{}, {"method": "sharp"}, {"estimates": "burg"}])
def test_a_shift_is_found_with_gaps_and_among_several_series(options):
    y = (monthly() + 6 * STEP).mask(np.arange(120) % 23 == 5)
    data = pd.DataFrame({"steady": monthly(seed=1), "shifted": y})
    for model in (
        smp.PivotalPACF(y, 2, missing="pairwise"),
        smp.MultivariatePivotalFPE(data, 2, missing="pairwise"),
    ):
        test = model.fit(**options).test_break(measure="mean")
        assert (test.date, test.reject) == (y.index[70], True)
    assert "mean of shifted" in prose(test)


@quiet
def test_size_and_power():
    def share(shift, runs):
        samples = (arma(100, (1, -0.3), seed=seed) for seed in range(runs))
        fits = (smp.PivotalFPE(y + shift * STEP[20:], 1).fit() for y in samples)
        return np.mean([res.test_break(measure="mean").reject for res in fits])

    assert share(0.0, 500) <= 0.08
    assert share(2 / np.sqrt(0.91), 40) >= 0.85


def test_the_warning_is_rare_without_a_shift_and_usual_with_one():
    rng, fitted = np.random.default_rng(0), map(PROCESSES.get, GROUPS["ordinary"])
    assert np.mean([warned(p.sample(rng, 60, p.nobs)[:, 0]) for p in fitted]) <= 0.02
    x = PROCESSES["AR(1) 0.3"].sample(rng, 200, 200)[:, 0]
    assert warned(x + 2 / np.sqrt(0.91) * (np.arange(200) >= 100)) >= 0.9


def test_trends_and_random_walks_are_not_called_shifts():
    assert warned(arma(200, (1,), columns=300).T.cumsum(axis=1)) <= 0.01
    assert warned(arma(200, (1,), columns=50).T + np.arange(200) / 40) <= 0.02


@quiet
def test_a_date_at_the_edge_names_trim():
    res = smp.PivotalFPE(arma(200) + 5 * (np.arange(200) >= 185), 2).fit()
    text = prose(res.test_break(measure="mean"))
    assert "last date that was tried" in text
    assert "trim" in text
    wider = res.test_break(measure="mean", trim=0.03)
    assert wider.date == 185
    assert "trim" not in prose(wider)
