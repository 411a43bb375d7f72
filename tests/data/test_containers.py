"""Containers, dtypes, missing values and degenerate series."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import arma, assert_same, monthly, prose
from statsmodels.tools.sm_exceptions import MissingDataError
from statsmodels.tsa.stattools import pacf

import sm_pivotal as smp

Y = np.round(10 * arma(80))


def fit(y, nlags=4, **options):
    return smp.PivotalFPE(y, nlags, **options).fit()


FORMS = {
    "list": lambda y: y.tolist(),
    "tuple": tuple,
    "column": lambda y: y[:, None],
    "nested list": lambda y: y[:, None].tolist(),
    "strided": lambda y: np.repeat(y, 2)[::2],
    "big-endian": lambda y: y.astype(">f8"),
    "int8": lambda y: y.astype("int8"),
    "float32": lambda y: y.astype("float32"),
    "frame": lambda y: pd.DataFrame({"a": y}),
    "Int64": lambda y: pd.Series(y).astype("Int64"),
    "Float32": lambda y: pd.Series(y).astype("Float32"),
    "arrow": lambda y: pd.Series(y).astype("float64[pyarrow]"),
    "sparse": lambda y: pd.Series(y).astype("Sparse[float]"),
    "object": lambda y: y.astype(object),
    "Decimal": lambda y: [Decimal(v) for v in y],
    "strings": lambda y: [f" {v:+.2e}" for v in y],
    "string array": lambda y: y.astype(str),
    "string dtype": lambda y: pd.Series(y).astype("string"),
    "numeric categories": lambda y: pd.Series(y, dtype="category"),
    "polars": lambda y: pl.Series("a", y),
    "polars frame": lambda y: pl.DataFrame({"a": y.astype(int)}),
    "polars Decimal": lambda y: pl.Series([Decimal(v) for v in y]),
    "None at the ends": lambda y: [None, *y, np.nan, pd.NA],
    "NA at the start": lambda y: pd.Series([pd.NA, *y], dtype="Float64"),
    "null at the end": lambda y: pl.Series([*y, None]),
    "masked": lambda y: np.ma.masked_equal(np.append(999, y).astype(int), 999),
    "shuffled labels": lambda y: pd.Series(y, index=np.argsort(y)),
    "repeated labels": lambda y: pd.Series(y, index=["a"] * len(y)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_series_result(form):
    assert_same(fit(FORMS[form](Y)), fit(Y), "fpe", 0)


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
def test_booleans_count_as_zero_and_one(dtype):
    assert_same(fit(pd.Series(Y > 0).astype(dtype)), fit(1.0 * (Y > 0)), "fpe", 0)


@pytest.mark.parametrize(
    "wrap", [lambda y: y, lambda y: pd.Series(y, copy=False), pd.DataFrame]
)
def test_the_callers_data_are_neither_changed_nor_watched(wrap):
    values, x = Y.copy(), arma(80, seed=1)
    data = wrap(values)
    expected = fit(Y, exog=x.copy())
    model = smp.PivotalFPE(data, 4, exog=x)
    np.testing.assert_array_equal(values, Y)
    values[:], x[:], model.endog[:] = 0, 0, 0
    assert_same(model.fit(), expected, "fpe", 0)
    np.testing.assert_array_equal(model.fit().select_order(0.01).model.endog, Y)


def test_holes_raise_or_are_closed_with_a_note():
    y = monthly()
    y.iloc[[0, 14, 30]] = np.nan
    with pytest.raises(
        MissingDataError, match=r"2 missing values.*2001-03-01.*\"drop\""
    ):
        fit(y)
    res = fit(y, missing="drop")
    assert_same(res, fit(y.dropna().to_numpy()))
    assert "Dropped 2 rows" in prose(res.summary())
    assert "1 row at the start" in prose(res.summary())


@pytest.mark.parametrize(
    "value", ["1,5", "1,234", ".", "", "1_000", "nan", "12%", 1j, np.inf, [1]]
)
def test_a_value_that_is_no_number_is_named(value):
    y = pd.Series([*Y[:7], value, *Y[7:]], name="price", dtype=object)
    with pytest.raises(ValueError) as caught:
        fit(y)
    assert "'price'" in str(caught.value)
    assert f"{value!r} at 7" in str(caught.value)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (pd.date_range("2001-01-01", periods=80), "date 2001-01-01"),
        (pd.period_range("2001-01", periods=80, freq="M"), "date 2001-01"),
        (pd.to_timedelta(Y, unit="s"), "duration"),
        (pd.Categorical(["low", "high"] * 40), "category 'low'"),
        (Y + 0j, "complex"),
        (np.append(Y[1:], -np.inf), "-inf at 79"),
        ([10**400, *range(79)], "infinite"),
    ],
)
def test_a_column_of_another_kind_is_named(column, message):
    with pytest.raises(ValueError, match=message):
        fit(column)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (
            pd.DataFrame({"a": Y, "b": "x"}),
            {},
            "'a', 'b'.*MultivariatePivotalFPE.*fit_many",
        ),
        (np.zeros((20, 2, 2)), {}, "shape"),
        (np.full(50, 0.1), {}, "constant"),
        (np.full(50, 0.1), {"trend": "n"}, "constant"),
        (np.zeros(50), {"trend": "n"}, "constant"),
        (1e6 + 0.1 * np.arange(50), {"trend": "ct"}, "Nothing is left"),
        (
            np.tile([0.1, 0.7, 0.3], 20),
            {"seasonal": True, "period": 3},
            "Nothing is left",
        ),
        (Y, {"exog": 3 * Y + 1}, "Nothing is left"),
        (Y[:9], {}, "At least 10"),
        ([], {}, "At least 10"),
        ([np.nan] * 30, {}, "every value is missing"),
        (Y * 1e200, {}, "Rescale"),
        (Y, {"nlags": 41}, "from 1 to 40"),
        (Y, {"nlags": 0}, "from 1 to 40"),
        (Y, {"nlags": 30, "seasonal": True, "period": 50}, "from 1 to 29"),
        (Y, {"trend": "linear"}, "'n', 'c', 't', 'ct'"),
        (Y, {"missing": "none"}, "'raise', 'drop'"),
        (Y, {"seasonal": True}, "period="),
        (Y, {"exog": Y[1:]}, "79 rows"),
    ],
)
def test_unusable_input(y, options, message):
    with pytest.raises(ValueError, match=message):
        fit(y, **options)


@pytest.mark.parametrize("y", [None, 3.0, "data.csv", set(Y), iter(Y)])
def test_something_that_is_no_series(y):
    with pytest.raises(TypeError, match="endog must be a list"):
        fit(y)


@pytest.mark.parametrize("nobs", [10, 11, 25, 100, 1000])
def test_the_defaults(nobs):
    y = arma(nobs, ar=(1,))
    res = smp.PivotalPACF(y).fit()
    assert res.nlags == len(pacf(y, method="ywm")) - 1
    assert len(res.path()) == min(20, nobs)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    "change", [lambda y: y * 1e150, lambda y: y * 1e-150, lambda y: y + 1e9]
)
def test_extreme_units(change, trend):
    res = fit(change(Y), trend=trend)
    assert_same(res, fit(Y, trend=trend), tolerance=1e-12)
    assert np.isfinite(res.summary_frame(measure="fpe")).all(axis=None)
    assert np.isfinite(res.acovf).all()


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.parametrize("method", ["stable", "bootstrap"])
@pytest.mark.parametrize("trend", ["n", "c"])
@pytest.mark.parametrize(
    "y",
    [
        np.cos(np.arange(200) * 0.7),
        (-1.0) ** np.arange(200),
        np.append(np.zeros(120), np.abs(Y)),
        np.append(Y, [1e15, 0]),
        np.exp(-(np.linspace(-7, 7, 200) ** 2)),
        np.eye(50)[0],
    ],
)
@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_awkward_series_give_finite_results(y, trend, method):
    for estimator in smp.PivotalFPE, smp.PivotalPACF:
        res = estimator(y, 20, trend=trend).fit(method, reps=39, rng=0)
        assert np.isfinite(res.summary_frame()).all(axis=None)
        assert (res.path().abs() <= 1).all(axis=None)
        assert res.test_relevant(0.0).pvalue.between(0, 1).all()


@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_an_integrated_series_warns_at_the_users_line(macro, sunspots):
    level = np.log(macro["realgdp"])
    for call in fit, smp.pacf:
        with pytest.warns(smp.NonstationarityWarning, match="differencing") as caught:
            call(level)
        assert {warning.filename for warning in caught} == {__file__}
    assert fit(level.diff()).nobs == 202
    assert fit(sunspots).nobs == 309
