"""Intervals, tests and order rules, against their formulas."""

import pickle

import numpy as np
import pytest
from helpers import arma, assert_same, prose
from numpy.testing import assert_allclose

import sm_pivotal as smp

W = smp.pivot_distribution()


@pytest.fixture
def fpe(sunspots):
    return smp.PivotalFPE(sunspots, 6).fit()


@pytest.fixture
def pacf(sunspots):
    return smp.PivotalPACF(sunspots, 10).fit()


@pytest.mark.parametrize(("trend", "k"), [("n", 0), ("c", 1), ("ct", 2)])
def test_the_upper_limit_carries_the_allowance(trend, k):
    res = smp.PivotalFPE(arma(100), 8, trend=trend).fit()
    a = (100 - k) / (100 - k - np.arange(9))
    for measure, factor in {"fpe": a, "rfpe": a[1:], "ratio": a[1:] / a[:-1]}.items():
        theta, v = res.estimate(measure), res.self_normalizer(measure)
        limits = res.conf_int(0.1, measure, clip=False)
        assert_allclose(limits["lower"], theta - W.ppf(0.95) * v)
        assert_allclose(limits["upper"], factor * theta + W.ppf(0.95) * v)
        top = None if measure == "fpe" else 1
        assert_allclose(res.conf_int(0.1, measure), limits.clip(0, top))
        less = res.test_relevant(0.7, measure=measure)
        assert_allclose(less.statistic, (factor * theta - 0.7) / v)
        assert_allclose(less.pvalue, W.cdf((factor * theta - 0.7) / v))
        assert_allclose(less.bound, limits["upper"])
        greater = res.test_relevant(0.7, measure=measure, alternative="greater")
        assert_allclose(greater.pvalue, W.sf((theta - 0.7) / v))
        assert_allclose(greater.bound, limits["lower"])


def test_the_paper_has_no_allowance(sunspots):
    res = smp.PivotalFPE(sunspots, 2).fit("paper")
    assert_allclose(res.conf_int().mean(axis=1), res.rfpe)


def test_pacf_tests_concern_the_absolute_value(pacf):
    size, v = pacf.pacf.abs(), pacf.self_normalizer()
    assert_allclose(pacf.pvalues, 2 * W.sf(size / v))
    assert_allclose(pacf.test_relevant(0).pvalue, pacf.pvalues)
    test = pacf.test_relevant(0.1)
    assert_allclose(test.pvalue, W.sf((size - 0.1) / v) + W.sf((size + 0.1) / v))
    at_bound = W.sf((size - test.bound) / v) + W.sf((size + test.bound) / v)
    assert_allclose(at_bound[pacf.pvalues < 0.05], 0.05)
    assert (test.bound[pacf.pvalues > 0.05] == 0).all()
    less = pacf.test_relevant(0.2, alternative="less")
    assert_allclose(less.pvalue, W.cdf((size - 0.2) / v))
    assert_allclose(less.bound, size + W.ppf(0.95) * v)


@pytest.mark.parametrize("delta", [0.0, 0.3, 0.75, 0.9])
def test_cutoff_is_holms_procedure(pacf, delta):
    pvalues = pacf.test_relevant(delta).pvalue.sort_values()
    passed = np.logical_and.accumulate(
        pvalues.to_numpy() <= 0.05 / np.arange(10, 0, -1)
    )
    assert pacf.cutoff(delta) == max(pvalues.index[passed], default=0)


def test_both_orders(fpe):
    limits = fpe.conf_int(0.1)
    for nu, expected in {
        0.5: (1, 1),
        0.69: (1, 2),
        0.8: (2, None),
        0.95: (None, None),
    }.items():
        found = fpe.select_order(nu)
        assert (found.order, found.certified_order) == expected
        assert found.order == min(limits.index[limits["lower"] < 1 - nu], default=None)
        assert found.certified_order == min(
            limits.index[limits["upper"] <= 1 - nu], default=None
        )
    with pytest.raises(ValueError, match="Lower nu"):
        _ = fpe.select_order(0.95).model


def test_order_tests(fpe):
    greater = fpe.test_relevant(0.2, alternative="greater").pvalue
    assert_allclose(fpe.test_order(3, 0.8).pvalue, greater.loc[:3].max())
    assert_allclose(
        fpe.test_order(3, 0.8, alternative="less").pvalue,
        fpe.test_relevant(0.2, 3).pvalue,
    )
    # Lag 1 is the strong one, which a test at lag 4 alone would miss.
    each = fpe.test_relevant(0.5, measure="ratio").pvalue
    test = fpe.test_order(4, 0.5, measure="ratio", alternative="less")
    assert_allclose(test.pvalue, 4 * each.loc[:4].min())
    assert test.reject
    assert each[4] > 0.5


def test_pacf_results_select_on_the_squared_pacf(fpe, pacf):
    assert_allclose(
        pacf.select_order(0.3).table.loc[:6].astype(float),
        fpe.select_order(0.3, measure="ratio").table.astype(float),
    )


def test_outcomes_read_as_sentences(fpe):
    test = fpe.test_relevant(0.75, 2, measure="rsquared")
    assert test.null_hypothesis == "the R-squared at lag 2 is at most 0.75"
    assert test.alternative_hypothesis == "the R-squared at lag 2 is above 0.75"
    assert test.reject is True
    assert "H0 is rejected at the 5% level" in repr(test)
    assert "H0: the R-squared reaches 0.8 within 1 lag." in repr(fpe.test_order(1, 0.8))
    assert "certified_order = None" in prose(fpe.select_order(0.8))


def test_tables_are_labelled_and_belong_to_the_caller(fpe):
    assert fpe.fpe.index.tolist() == list(range(7))
    assert fpe.params.index.tolist() == list(range(1, 7))
    assert fpe.params.name == "rfpe"
    assert fpe.conf_int().index.name == "lag"
    before = fpe.summary_frame()
    assert before.columns.tolist() == ["estimate", "self_normalizer", "lower", "upper"]
    for table in fpe.rfpe, fpe.self_normalizer(), fpe.summary_frame(), fpe.path("fpe"):
        table.iloc[:] = 7.0
    fpe.conf_int().columns.name = "changed"
    assert fpe.summary_frame().equals(before)
    assert fpe.conf_int().columns.name is None


@pytest.mark.parametrize("method", ["stable", "bootstrap"])
def test_results_can_be_sent_to_another_process(sunspots, method):
    res = smp.PivotalFPE(sunspots, 3).fit(method, reps=39)
    res.summary()
    assert_same(pickle.loads(pickle.dumps(res)), res, "rsquared", 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.conf_int(0), "alpha .* between 0 and 1"),
        (lambda r: r.summary(5), "For 5%, pass 0.05"),
        (lambda r: r.conf_int(np.nan), "alpha"),
        (lambda r: r.select_order(80), "For 80%, pass 0.8"),
        (lambda r: r.select_order(0.5, measure="fpe"), "'rfpe', 'rsquared', 'ratio'"),
        (lambda r: r.test_relevant(1.5), "delta .* between 0 and 1"),
        (lambda r: r.test_relevant(-1, measure="fpe"), "at least 0"),
        (lambda r: r.test_relevant(0.2, 7), "from 1 to 6"),
        (lambda r: r.test_relevant(0.2, 0), "from 1 to 6"),
        (lambda r: r.test_relevant(0.2, alternative="two-sided"), "'less', 'greater'"),
        (lambda r: r.test_order(0, 0.5), "from 1 to 6"),
        (lambda r: r.estimate("pacf"), "'fpe', 'rfpe'"),
        (lambda r: r.plot_path(9), "from 1 to 6"),
        (lambda r: r.model.fit("ywm"), "'stable', 'paper', 'bootstrap'"),
        (lambda r: r.model.fit(normalizer="L1"), "'l1', 'l2', 'range'"),
        (lambda r: r.model.fit(grid=310), "from 2 to 309"),
        (lambda r: r.model.fit("bootstrap", reps=5), "at least 19"),
        (lambda r: r.model.fit("bootstrap", rng=-1), "Generator"),
    ],
)
def test_arguments_out_of_range(fpe, call, message):
    with pytest.raises(ValueError, match=message):
        call(fpe)


def test_arguments_of_the_wrong_type(fpe):
    with pytest.raises(TypeError, match="alpha must be a number"):
        fpe.conf_int("rsquared")
    with pytest.raises(TypeError, match="lag must be a whole number"):
        fpe.test_relevant(0.2, True)


@pytest.mark.parametrize("estimates", ["yule-walker", "burg"])
@pytest.mark.parametrize("method", ["stable", "sharp", "bootstrap"])
def test_results_give_the_same_answers_in_another_process(method, estimates):
    def answers(res, other):
        ratio = res.contrast(other, "fpe", ratio=True)
        found = res, res.by_horizon(3), res.rolling(80, step=40, measure="fpe"), ratio
        return [str(own.summary()) for own in found]

    fits = [
        smp.PivotalFPE(7 * x, 2).fit(method, reps=39, estimates=estimates)
        for x in arma(120, columns=2).T
    ]
    copies = [pickle.loads(pickle.dumps(own)) for own in fits]
    assert answers(*copies) == answers(*fits)
