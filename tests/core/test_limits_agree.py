"""Limits agree from lag to lag, and with the tests and orders that are dual to them."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma
from numpy.testing import assert_allclose, assert_array_equal

import sm_pivotal as smp
from sm_pivotal.core.inference._inference import Inference

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")
SHARP = {"method": "sharp", "reps": 99}


def lag_by_lag(res, measure=None):
    """The inference of each lag on its own, without the running maximum."""
    fields = vars(res._inference(measure))
    return Inference(**{name: fields[name] for name in Inference.__dataclass_fields__})


@pytest.fixture(scope="module")
def y():
    return arma(120, (1, -0.6), seed=3)


@pytest.fixture(scope="module")
def fits(y):
    joint = smp.MultivariatePivotalFPE(arma(120, (1, -0.6), columns=2), 6).fit(**SHARP)
    return {
        "one": smp.PivotalFPE(y, 8).fit(**SHARP),
        "burg": smp.PivotalFPE(y, 8).fit(**SHARP, estimates="burg"),
        "joint": joint,
        "component": joint.component("y2"),
    }


ERRORS = [
    *[(name, "rfpe") for name in ("one", "burg", "joint", "component")],
    *[(name, "fpe") for name in ("one", "burg", "joint", "component")],
    ("joint", "mean_rfpe"),
]


@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize(("name", "measure"), ERRORS)
def test_an_errors_lower_limit_is_the_smallest_so_far(
    fits, name, measure, simultaneous
):
    res = fits[name]
    lower, upper = lag_by_lag(res, measure).interval(0.05, simultaneous=simultaneous)
    limits = res.conf_int(0.05, measure, simultaneous=simultaneous)
    assert_array_equal(limits["lower"], np.minimum.accumulate(lower))
    assert_array_equal(limits["upper"], upper)


@pytest.mark.parametrize("name", ["one", "burg", "joint", "component"])
def test_the_upper_limit_of_rsquared_does_not_fall(fits, name):
    res = fits[name]
    assert (np.diff(lag_by_lag(res, "rsquared").interval(0.05)[1]) < 0).any()
    limits = res.conf_int(measure="rsquared")
    assert limits["upper"].is_monotonic_increasing
    assert_allclose(limits, 1 - res.conf_int(measure="rfpe")[["upper", "lower"]])


@pytest.mark.parametrize(
    ("name", "measure", "alternative", "column"),
    [(*case, "greater", "lower") for case in ERRORS]
    + [("one", "rsquared", "less", "upper")],
)
def test_tests_and_bounds_are_dual_to_the_limit(
    fits, name, measure, alternative, column
):
    res = fits[name]
    limit = res.conf_int(0.1, measure)[column]
    options = {"measure": measure, "alternative": alternative}
    for lag, delta in limit.items():
        test = res.test_relevant(delta, **options)
        assert_allclose(test.bound, limit, atol=1e-12)
        assert test.pvalue[lag] == pytest.approx(0.05)
        assert test.pvalue.is_monotonic_increasing
        assert test.reject.equals(test.pvalue <= 0.05)


def test_an_order_that_suffices_is_not_ruled_out_at_a_later_lag(fits):
    res = fits["one"]
    upper = res.conf_int(0.1, "rsquared")["upper"]
    for nu in np.linspace(upper.min() - 0.01, upper.max() + 0.01, 9):
        order = res.select_order(nu).order
        assert order == min(upper.index[upper > nu], default=None)
        ruled_out = res.test_relevant(nu, measure="rsquared", alternative="less")
        assert_array_equal(ruled_out.reject, upper.index < (order or np.inf))
        for lag in upper.index:
            assert res.test_order(lag, nu).pvalue == ruled_out.pvalue[lag]


def test_panels_windows_and_horizon_one_have_the_limits_of_the_fit(fits, y):
    res = fits["one"]
    expected = res.conf_int(measure="rsquared")
    alone = lag_by_lag(res, "rsquared").interval(0.05)[1]
    lag = int((expected["upper"] - alone).idxmax())
    many = smp.fit_many({"y": y, "other": y[::-1]}, 8, **SHARP)
    table = many.summary_frame(measure="rsquared").loc["y"]
    assert_allclose(table[["lower", "upper"]], expected, atol=1e-5)
    window = res.rolling(len(y), lag)
    assert_allclose(window.conf_int().iloc[0], expected.loc[lag], atol=1e-5)
    ahead = res.by_horizon(3, lag)
    assert_allclose(ahead.conf_int().loc[1], expected.loc[lag], atol=1e-5)
    first, by_lag = (
        results.test_relevant(0.6, measure="rsquared", alternative="less")
        for results in (ahead, res)
    )
    assert first.pvalue[1] == pytest.approx(by_lag.pvalue[lag], rel=1e-3)
    assert first.bound[1] == pytest.approx(by_lag.bound[lag], abs=1e-5)


def test_nothing_runs_along_an_axis_on_which_the_truth_can_fall(fits, y):
    res = fits["one"]
    other = smp.PivotalFPE(arma(120, (1, -0.3), seed=4), 8).fit(**SHARP)
    unordered = [
        (res, "ratio"),
        (smp.PivotalPACF(y, 8).fit(**SHARP), "pacf_squared"),
        (res.contrast(other), None),
        (res.contrast(other, "fpe"), None),
        (res.by_horizon(6, 1), "rsquared"),
        (fits["joint"].gain("y1"), None),
        (smp.PivotalFPE(y, 8).fit(), "rsquared"),
        (smp.PivotalFPE(y, 8).fit("bootstrap", reps=99, rng=0), "rsquared"),
    ]
    for results, measure in unordered:
        expected = lag_by_lag(results, measure).interval(0.05)
        assert_allclose(results.conf_int(measure=measure).T, expected, atol=1e-6)
    upper = res.rolling(60, 1, step=10).conf_int()["upper"]
    assert not upper.is_monotonic_increasing


def test_a_lag_without_an_estimate_gets_no_limit():
    y = np.where(np.random.default_rng(0).random(200) < 0.2, np.nan, arma(200))
    res = smp.PivotalFPE(y, 20, missing="pairwise").fit(**SHARP, estimates="burg")
    assert res.rsquared.isna().any()
    assert res.conf_int(measure="rsquared")["upper"].isna().equals(res.rsquared.isna())


def tables_up_to(data, nlags, horizons, options):
    """The table of every measure, each as a list of rows along its axis."""
    terms = {"missing": "pairwise"} if np.isnan(data).any() else {}
    res = smp.MultivariatePivotalFPE(data, nlags, **terms).fit(**options)
    ahead = res.by_horizon(horizons, 2)
    errors = ["fpe", "rsquared", "ratio"]
    kinds = [(res, errors), (ahead, errors[:2])]
    if data.ndim > 1:
        gain = res.gain("y1")
        kinds += [(res, ["mean_rfpe"]), (res.component("y2"), errors)]
        kinds += [(gain, [None]), (gain.by_horizon(horizons, 2), [None])]
    return [
        results.summary_frame(measure=name)
        for results, names in kinds
        for name in names
    ]


@pytest.mark.parametrize("columns", [None, 2])
@pytest.mark.parametrize(
    ("options", "gaps"),
    [
        ({"method": "stable"}, False),
        ({"normalizer": "cosine"}, False),
        ({"estimates": "burg"}, False),
        ({"estimates": "burg"}, True),
        ({"method": "bootstrap", "reps": 39, "rng": 0, "estimates": "burg"}, False),
        (SHARP, False),
        (SHARP | {"estimates": "burg"}, False),
    ],
    ids=str,
)
def test_no_limit_depends_on_later_lags(options, gaps, columns):
    data = arma(150, (1, -0.6), columns=columns)
    if gaps:
        data[70:73] = np.nan
    shorter = tables_up_to(data, 2, 2, options)
    longer = tables_up_to(data, 7, 5, options)
    for few, many in zip(shorter, longer, strict=True):
        pd.testing.assert_frame_equal(few, many.loc[few.index], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("columns", [1, 2])
def test_burgs_variance_has_the_normalizer_of_the_plain_one(columns):
    model = smp.MultivariatePivotalFPE(arma(150, columns=columns), 10)
    burg = model.fit(estimates="burg").self_normalizer("fpe")
    plain = model.fit(normalizer="cosine").self_normalizer("fpe")
    assert burg[0] == pytest.approx(plain[0])
