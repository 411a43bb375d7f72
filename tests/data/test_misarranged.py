"""Rows that were sorted as text, and tables with a row for each series.

Any warning is an error here, so a call without ``pytest.warns`` must stay quiet.
"""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same

import sm_pivotal as smp


def numbered(layout, size, first=1):
    return [layout.format(number) for number in range(first, first + size)]


@pytest.mark.parametrize("ascending", [True, False])
@pytest.mark.parametrize("size", [12, 300])
@pytest.mark.parametrize("layout", ["V{}", "{}", "d_{}", "wave {} (final)"])
def test_labels_sorted_as_text_get_a_line_that_sorts_them(layout, size, ascending):
    y = pd.Series(arma(size, (1,)), numbered(layout, size))
    jumbled = y.sort_index(ascending=ascending)
    with pytest.warns(smp.TimeOrderWarning, match="sorted as text") as caught:
        model = smp.PivotalFPE(jumbled, 2)
    assert model.endog.tolist() == jumbled.tolist()
    line = re.search(r"\.sort_index\(.*\)\)", str(caught[0].message))[0]
    assert eval("jumbled" + line).equals(y)
    smp.PivotalFPE(y, 2)


def test_panels_and_formulas_warn_of_labels_sorted_as_text():
    wide = pd.DataFrame(arma(150, columns=2), numbered("V{}", 150), ["a", "b"])
    wide.iloc[100:, 0] = np.nan
    long = wide.melt(ignore_index=False).dropna().rename_axis("label")
    long = long.sort_values(["variable", "label"])
    columns = {"id_col": "variable", "value_col": "value"}
    for call in (
        lambda: smp.fit_many(wide[["b"]].sort_index(), 2),
        lambda: smp.fit_many(long, 2, **columns),
        lambda: smp.PivotalFPE.from_formula("b", wide.sort_index(), 2),
        lambda: smp.acf(wide["b"].sort_index().rename(lambda text: "Y1 " + text)),
    ):
        with pytest.warns(smp.TimeOrderWarning, match="sorted as text"):
            call()
    with pytest.raises(ValueError, match="must hold dates, periods or numbers"):
        smp.fit_many(long, 2, time_col="label", **columns)


@pytest.mark.parametrize(
    "labels",
    [
        numbered("V{:03}", 120),
        numbered("t{}", 120, first=-60),
        [f"t={step / 4:g}" for step in range(30)],
        [f"hour {9 + row % 8}" for row in range(120)],
        [f"d{row // 8 + 1} h{9 + row % 8}" for row in range(120)],
        [f"{t.day}/{t.month}" for t in pd.bdate_range("2021", periods=120)],
        sorted(f"{number * 2654435761 % 2**32:x}z" for number in range(120)),
    ],
)
def test_other_labels_do_not_look_sorted_as_text(labels):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        smp.PivotalFPE(pd.Series(arma(len(labels)), labels), 2)
    assert not any("sorted as text" in str(warning.message) for warning in caught)


def test_months_that_were_sorted_as_text_are_put_in_order():
    months = pd.period_range("2001", periods=60, freq="M")
    y = pd.Series(arma(60), [f"{month.year}M{month.month}" for month in months])
    assert_same(smp.PivotalFPE(y.sort_index(), 2).fit(), smp.PivotalFPE(y, 2).fit())


def by_rows(series, length, ar=0.6, levels=True):
    values = arma(length, (1, -ar), columns=series).T
    sizes = np.random.default_rng(1).lognormal(size=(series, 1))
    values = sizes * (50 + values) if levels else values
    return pd.DataFrame(values, numbered("S{}", series), numbered("V{}", length, 2))


def padded(table):
    lengths = np.random.default_rng(2).integers(30, table.shape[1], (len(table), 1))
    return table.where(np.arange(table.shape[1]) < lengths)


TRANSPOSED = {
    "levels": lambda: by_rows(30, 80),
    "white noise": lambda: by_rows(30, 80, ar=0),
    "one level": lambda: by_rows(30, 80, levels=False),
    "more series than times": lambda: by_rows(100, 40),
    "array": lambda: by_rows(30, 80).to_numpy(),
    "numbers": lambda: by_rows(30, 80).set_axis(range(1, 81), axis=1),
    "names in a column": lambda: by_rows(30, 80).reset_index(names="V1"),
    "padded": lambda: padded(by_rows(100, 60, 0, False)).reset_index(drop=True),
    "few rows": lambda: by_rows(4, 80, 0, False),
    "days": lambda: by_rows(30, 20, 0, False).set_axis(numbered("d_{}", 20), axis=1),
}


def hints(data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        smp.fit_many(data, 1)
    return [w.category for w in caught if "transpose" in str(w.message)]


@pytest.mark.parametrize("name", TRANSPOSED)
def test_a_row_for_each_series_gets_a_hint(name):
    table = TRANSPOSED[name]()
    assert hints(table) == [smp.TimeOrderWarning]
    if name != "names in a column":
        assert not hints(table.T)


def test_one_row_gets_a_hint():
    with pytest.raises(ValueError, match="transpose"):
        smp.PivotalFPE(by_rows(1, 80))


def test_ordinary_panels_with_numbered_columns_get_no_hint():
    noise, factor = arma(40, columns=100), arma(40, seed=1)[:, None]
    curve = arma(30, (1, -0.99), columns=60).T  # neighbouring columns are alike
    holidays = pd.DataFrame(noise).mask(np.arange(40)[:, None] % 7 + 0 * noise == 3)
    dated = by_rows(30, 80).set_axis(pd.date_range("2020", periods=30))
    for table in (
        noise,
        noise + 10 * factor,
        curve,
        holidays,
        dated,
        dated.reset_index(),
    ):
        assert not hints(table)


def test_spreadsheet_dates_may_be_named_for_their_period():
    months = pd.date_range("2015", periods=60, freq="MS")
    serials = (months - pd.Timestamp("1899-12-30")).days.rename("month")
    y = pd.Series(arma(60), months)
    res = smp.PivotalFPE(y.set_axis(serials)[::-1], 2, seasonal=True).fit()
    assert_same(res, smp.PivotalFPE(y, 2, seasonal=True).fit())


def test_a_bad_cell_in_the_first_dated_row_is_not_taken_for_a_header():
    dates = pd.date_range("2015", periods=60).astype(str)
    with pytest.raises(ValueError, match=r"'#DIV/0!' at 2015-01-01.*na_values="):
        smp.PivotalFPE(pd.Series(["#DIV/0!", *arma(59)], dates))
