"""What must hold for every series."""

import numpy as np
import pytest
from helpers import arma, assert_same
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

import sm_pivotal as smp

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")

ordinary = st.builds(
    lambda nobs, phi, seed: arma(nobs, (1, -phi), seed=seed),
    st.integers(20, 200),
    st.floats(-0.9, 0.9),
    st.integers(0, 10**6),
)
numbers = st.floats(allow_nan=False, allow_infinity=False)
anything = st.one_of(
    arrays(float, st.integers(10, 60), elements=elements)
    for elements in (numbers, st.floats(-1e6, 1e6), st.integers(0, 2))
)
normalizers = st.sampled_from(["l1", "l2", "range", "cosine"])
methods = st.sampled_from(["stable", "paper", "bootstrap", "sharp"])
shares, alphas = st.floats(0.01, 0.99), st.floats(0.02, 0.4)
MEASURES = {
    smp.PivotalFPE: ["fpe", "rfpe", "rsquared", "ratio"],
    smp.PivotalPACF: ["pacf", "pacf_squared", "ratio"],
}


def accepted(estimator, y, **options):
    try:
        return estimator(y, **options)
    except ValueError as error:
        assert any(word in str(error) for word in ("constant", "Rescale", "collinear"))
        assume(False)


@given(
    ordinary,
    st.floats(-1e3, 1e3),
    st.integers(-140, 140),
    st.sampled_from([-1, 1]),
    normalizers,
)
def test_shift_scale_and_sign_change_nothing(y, shift, power, sign, normalizer):
    factor = sign * 10.0**power
    for estimator in MEASURES:
        first, second = (
            estimator(x, 5).fit(normalizer=normalizer)
            for x in (y, factor * (y + shift))
        )
        assert_same(first, second, tolerance=1e-7)
    first, second = (smp.PivotalFPE(x, 5).fit() for x in (y, factor * y))
    assert_allclose(
        second.conf_int(measure="fpe", clip=False) / factor**2,
        first.conf_int(measure="fpe", clip=False),
        atol=1e-9,
    )


@given(ordinary, st.floats(-1e3, 1e3), st.integers(-140, 140))
def test_units_do_not_change_sharp(y, shift, power):
    for estimator in MEASURES:
        first, second = (
            estimator(x, 5).fit("sharp", reps=39)
            for x in (y, -(10.0**power) * (y + shift))
        )
        assert_same(first, second, tolerance=1e-7)


@example(np.r_[1.0, 0.0, np.ones(15)], "n", "l1", False)
@given(anything, st.sampled_from(["n", "c", "ct"]), normalizers, st.booleans())
def test_results_are_finite_and_in_range(y, trend, normalizer, sharp):
    options = {"method": "sharp", "reps": 19} if sharp else {"normalizer": normalizer}
    for estimator, measures in MEASURES.items():
        res = accepted(estimator, y, trend=trend).fit(**options)
        for measure in measures:
            low, high = {"fpe": (0, np.inf), "pacf": (-1, 1)}.get(measure, (0, 1))
            table = res.summary_frame(measure=measure)
            assert np.isfinite(table).all(axis=None)
            for values in table.drop(columns="self_normalizer"), res.path(measure):
                assert ((low <= values) & (values <= high)).all(axis=None)
            assert res.test_relevant(0.5, measure=measure).pvalue.between(0, 1).all()


@given(
    arrays(
        float,
        st.tuples(st.integers(12, 40), st.integers(1, 3)),
        elements=st.integers(-9, 9),
    )
)
def test_the_error_never_rises_with_the_lag(x):
    res = accepted(smp.MultivariatePivotalFPE, x, nlags=3).fit()
    for measure in "rfpe", "mean_rfpe":
        path = res.path(measure).to_numpy()
        assert (np.diff(path, axis=1) <= 0).all()
        assert ((path >= 0) & (path <= 1)).all()


@given(ordinary, methods, shares, alphas, st.sampled_from(["less", "greater"]))
def test_tests_and_bounds_never_disagree(y, method, delta, alpha, alternative):
    for estimator, measures in MEASURES.items():
        res = estimator(y, 4).fit(method, reps=99, rng=0)
        for measure in measures:
            options = {"alpha": alpha, "measure": measure, "alternative": alternative}
            test = res.test_relevant(delta, **options)
            inside = (
                test.bound <= delta if alternative == "less" else test.bound >= delta
            )
            assert test.reject.equals(inside)
            assert test.reject.equals(test.pvalue <= alpha)
            bound, step = test.bound[2], 1e-6 * res.self_normalizer(measure)[2]
            if 0.001 < bound < 0.999:
                sign = 1 if alternative == "less" else -1
                edge = [
                    res.test_relevant(bound + sign * s, 2, **options)
                    for s in (step, 0, -step)
                ]
                assert [t.pvalue <= alpha for t in edge] == [True, True, False]
                assert [t.reject for t in edge] == [True, True, False]
    limits = res.conf_int(alpha)
    excluded = (limits["lower"] > 0) | (limits["upper"] < 0)
    assert excluded.equals(res.pvalues <= alpha)


@given(ordinary, methods, shares, alphas, st.sampled_from(["rsquared", "pacf_squared"]))
def test_order_rules_agree_with_the_tests(y, method, nu, alpha, measure):
    estimator = smp.PivotalFPE if measure == "rsquared" else smp.PivotalPACF
    res = estimator(y, 4).fit(method, reps=99, rng=0)
    options = {"alpha": alpha, "measure": measure}
    found = res.select_order(nu, **options)
    shown = res.test_relevant(nu, **options).reject
    assert found.certified_order == min(shown.index[shown], default=None)
    for order in range(1, 5):
        more = found.order is None or found.order > order
        assert res.test_order(order, nu, **options).reject == more
        if measure == "rsquared":
            assert (
                res.test_order(order, nu, alternative="less", **options).reject
                == shown[order]
            )
    if found.certified_order is not None:
        assert found.order <= found.certified_order


@given(ordinary, methods, shares, alphas)
def test_mirrored_measures_agree(y, method, delta, alpha):
    for estimator, error, share in (
        (smp.PivotalFPE, "rfpe", "rsquared"),
        (smp.PivotalPACF, "ratio", "pacf_squared"),
    ):
        res = estimator(y, 4).fit(method, reps=99, rng=0)
        mirrored = 1 - res.conf_int(alpha, error).to_numpy()[:, ::-1]
        assert_allclose(res.conf_int(alpha, share), mirrored, atol=1e-12)
        for one, other in (None, None), ("greater", "less"):
            first = res.test_relevant(
                delta, alpha=alpha, measure=error, alternative=one
            )
            second = res.test_relevant(
                1 - delta, alpha=alpha, measure=share, alternative=other
            )
            assert_allclose(first.pvalue, second.pvalue, atol=1e-9)
            assert_allclose(first.bound, 1 - second.bound, atol=1e-12)
        tables = [res.select_order(delta, measure=m).table for m in (error, share)]
        assert tables[0].equals(tables[1])


@settings(max_examples=40)
@given(
    arrays(
        float,
        st.tuples(st.integers(16, 40), st.just(2)),
        elements=st.one_of(st.integers(0, 2), st.floats(-1e3, 1e3)),
    ),
    methods,
    st.sets(st.integers(2, 28), max_size=4),
)
def test_further_questions_have_answers_in_range(x, method, gaps):
    options = {"method": method, "reps": 19, "rng": 0}
    if gaps and method != "paper":
        x.ravel()[list(gaps)] = np.nan
    terms = {"nlags": 2, "missing": "pairwise" if np.isnan(x).any() else "raise"}
    joint = accepted(smp.MultivariatePivotalFPE, x, **terms).fit(**options)
    first, second = (smp.PivotalACF(y, **terms).fit(**options) for y in x.T)
    answers = (
        joint.by_horizon(3),
        joint.gain("y1"),
        joint.component("y1").contrast(joint),
    )
    for found in *answers, first, second:
        limits = found.conf_int(0.1)
        assert not (limits["lower"] > limits["upper"]).any()
        assert str(found.summary(0.1))
        if method != "paper" and terms["missing"] == "raise":
            assert limits.abs().le(1).all(axis=None)
            assert found.params.abs().le(1).all()
            assert found.test_relevant(0.5, alpha=0.1).pvalue.between(0, 1).all()


@given(ordinary, alphas)
def test_a_sharp_interval_holds_its_estimate(y, alpha):
    res = smp.PivotalFPE(y, min(len(y) // 2, 30)).fit("sharp", reps=39)
    for measure in MEASURES[smp.PivotalFPE]:
        table = res.summary_frame(alpha, measure)
        assert table["estimate"].between(table["lower"], table["upper"]).all()
