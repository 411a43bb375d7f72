"""``from_formula``."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import arma, assert_same
from patsy import EvalEnvironment
from statsmodels.tools.sm_exceptions import MissingDataError

import sm_pivotal as smp


def fit(formula, data, **options):
    return smp.PivotalFPE.from_formula(formula, data, 4, **options).fit()


def direct(y, **options):
    return smp.PivotalFPE(y, 4, **options).fit()


@pytest.mark.parametrize(
    "estimator", [smp.PivotalFPE, smp.PivotalPACF, smp.MultivariatePivotalFPE]
)
def test_dummies_are_seasons(macro, estimator):
    res = estimator.from_formula("np.log(realgdp).diff() ~ C(quarter)", macro, 4).fit()
    assert_same(res, estimator(np.log(macro["realgdp"]).diff(), 4, seasonal=True).fit())
    assert "np.log(realgdp).diff()" in str(res.summary())


def test_the_intercept_and_the_trend(macro):
    y, x = macro["realint"], macro["infl"]
    assert_same(fit("realint", macro), direct(y))
    assert_same(fit("realint ~ 0", macro), direct(y, trend="n"))
    assert_same(fit("realint ~ infl - 1", macro), direct(y, trend="n", exog=x))
    assert_same(fit("realint ~ infl", macro, trend="ct"), direct(y, trend="ct", exog=x))
    assert_same(fit("realint ~ C(quarter)", macro, trend="n"), direct(y, seasonal=True))


def test_several_series(growth):
    for formula in "realgdp + realinv ~ 1", "realgdp + realinv":
        res = smp.MultivariatePivotalFPE.from_formula(formula, growth, 2).fit()
        assert_same(res, smp.MultivariatePivotalFPE(growth.iloc[:, ::2], 2).fit())
        assert res.model.endog_names == ["realgdp", "realinv"]


def test_the_callers_names_resolve_and_rows_are_ordered_first(macro):
    def change(series):
        return series.diff()

    rows = np.random.default_rng(0).permutation(203)
    x = arma(203)
    array, series = x[rows], pd.Series(x, macro.index)  # noqa: F841
    for name in "array", "series":
        res = smp.PivotalFPE.from_formula(
            f"change(infl) ~ {name}", macro.iloc[rows], 4
        ).fit()
        assert_same(res, direct(macro["infl"].diff(), exog=x))


@pytest.mark.parametrize("column", ["realint", "infl", "quarter"])
@pytest.mark.parametrize("dtype", ["float64", "Float64"])
def test_holes_follow_missing(macro, column, dtype):
    data = macro.astype(dtype)
    data.loc["1970Q1", column] = np.nan
    formula = "realint ~ infl + C(quarter)"
    with pytest.raises(MissingDataError, match="1970Q1"):
        fit(formula, data)
    expected = fit(formula, macro.drop(pd.Period("1970Q1")).reset_index())
    assert_same(fit(formula, data, missing="drop"), expected)


@pytest.mark.parametrize("term", ["renumbered", "box['x']", "record.x", "column"])
def test_rows_that_cannot_follow_a_reordering_are_refused(macro, term):
    x = arma(203)
    names = {
        "renumbered": pd.Series(x),
        "box": {"x": x},
        "record": SimpleNamespace(x=x),
        "column": pl.Series(x),
    }
    formula, env = f"infl ~ np.asarray({term})", EvalEnvironment([names, {"np": np}])
    assert_same(fit(formula, macro, eval_env=env), direct(macro["infl"], exog=x))
    with pytest.raises(ValueError, match="cannot be reordered"):
        fit(formula, macro.iloc[::-1], eval_env=env)


def test_other_containers_and_dtypes():
    y, x = arma(60), np.tile(["a", "b", "c"], 20)
    expected = direct(y, seasonal=True, period=3)
    for data in (
        {"y": y, "x": x},
        pl.DataFrame({"y": y, "x": x}),
        {"y": y.astype(str), "x": x},
    ):
        assert_same(fit("y ~ x", data), expected)
    assert_same(fit("I(y > 0)", {"y": y}), direct(y > 0))
    assert_same(fit("Q('my y')", {"my y": y}), direct(y))


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("text ~ 1", {}, "'text' holds the text '1,5'"),
        ("realint ~ text", {}, "numbers as text.*'1,5'"),
        ("realint + infl", {}, "MultivariatePivotalFPE"),
        ("realint:infl ~ 1", {}, "Wrap arithmetic"),
        ("tbilrate - infl ~ 1", {}, "Wrap arithmetic"),
        ("infl ** 2", {}, "Wrap arithmetic"),
        ("~ infl", {}, "on the left"),
        ("np.log(0 * cpi)", {}, "infinite value"),
        ("nothing ~ 1", {}, "nothing"),
        ("np.diff(infl)", {}, r"\.diff\(\)"),
        ("realint ~ np.diff(infl)", {}, "other rows"),
        ("realint ~ 0", {"trend": "c"}, "intercept"),
    ],
)
def test_formulas_that_would_be_misread(macro, formula, options, message):
    with pytest.raises(ValueError, match=message):
        fit(formula, macro.assign(text="1,5"), **options)


@pytest.mark.parametrize("formula", ["y ~ center(x)", "standardize(x) ~ 1"])
def test_centering_a_column_with_a_missing_value_names_the_way_out(formula):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 2)), columns=[*"yx"])
    data.loc[0, "x"] = np.nan
    with pytest.raises(ValueError, match=r"I\(x - x.mean\(\)\)"):
        fit(formula, data)
    advised = fit("y ~ I(x - x.mean())", data)
    np.testing.assert_allclose(advised.fpe, direct(data.y[1:], exog=data.x[1:]).fpe)
