"""Times as text and numbers give what the matching dates or periods give."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, prose
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.api import AutoReg

import sm_pivotal as smp

Y = pd.period_range("1931", periods=80, freq="Y")
H = pd.date_range("1975", periods=80, freq="6MS")
Q = pd.period_range("1958Q2", periods=200, freq="Q")
M = pd.period_range("1995-03", periods=120, freq="M")
W = pd.date_range("2018-03-05", periods=220, freq="7D")
D = pd.date_range("2019-11-20", periods=150)
T = pd.date_range("2021-01-30", periods=150, freq="60min")
ISO_WEEKS = W.isocalendar().astype(int)
STATA = pd.DatetimeIndex(
    [
        pd.Timestamp(y, 1, 1) + pd.Timedelta(weeks=w)
        for y in range(2018, 2023)
        for w in range(52)
    ]
)
GERMAN = np.array(
    ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
)


def levels(names, *arrays):
    return pd.MultiIndex.from_arrays(arrays, names=names)


def spelt(index, *layouts):
    return {
        f"{index[-1]} as {layout}": (index, index.strftime(layout))
        for layout in layouts
    }


SPELLINGS = {
    **spelt(Y, "%Y", "FY%Y", "%Y [YR%Y]", "%YJJ00", "01/01/%Y"),
    **spelt(Q, "%Y-Q%q", "%Yq%q", "%Y Q%q", "%Y:%q", "Q%q %Y", "Q%q/%y", "%qQ%y"),
    **spelt(
        Q,
        "%Y.%q",
        "%YK%q",
        "%YKW0%q",
        "%Y-T%q",
        "%Y Quarter %q",
        "FY%Y Q%q",
        "%YQ%q (p)",
    ),
    **spelt(M, "%YM%m", "%Y-m%m", "%b %Y", "%Y %b", "%B %Y", "%b-%y", "%m/%Y", "%Y%b"),
    **spelt(M, "%d/%m/%Y", "01/%m/%Y", "%m/01/%Y", "%Y/%m/%d", "%Y%m", "%Y-%m"),
    **spelt(W, "%G-W%V", "%G W%V", "%GW%V", "%d.%m.%Y"),
    **spelt(D, "%d/%m/%Y", "%m/%d/%y", "%d%b%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"),
    **spelt(D, "%A, %d %B %Y", "%y-%m-%d", "%YM%mD%d", " %d.%m.%Y "),
    **spelt(T, "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d%b%Y %H:%M:%S"),
    **spelt(
        T,
        "%Y-%m-%dT%H:%M",
        "%Y/%m/%d %H:%M UTC",
        "%m/%d/%Y %H:%M EST",
        "%d.%m.%Y %H:%M +0100",
    ),
    "year": (Y, pd.Index(Y.year, name="Year")),
    "float year": (Y, pd.Index(Y.year + 0.0, name="YEAR")),
    "fiscal year": (Y, [f"{y}/{(y + 1) % 100:02}" for y in Y.year]),
    "fiscal year with a dash": (Y, [f"{y}-{(y + 1) % 100:02}" for y in Y.year]),
    "half": (H, [f"{t.year}-S{t.month // 6 + 1}" for t in H]),
    "stata half": (H, [f"{t.year}h{t.month // 6 + 1}" for t in H]),
    "roman": (Q, [f"{t.year}:{['I', 'II', 'III', 'IV'][t.quarter - 1]}" for t in Q]),
    "YYYYQ": (Q, Q.year * 10 + Q.quarter),
    "decimal quarter": (Q, Q.year + (Q.quarter - 1) / 4),
    "gretl": (Q, Q.year + Q.quarter / 10),
    "(year, quarter)": (Q, levels(["year", "quarter"], Q.year + 0.0, Q.quarter + 0.0)),
    "(year, Q1)": (Q, levels(["Year", "Qtr"], Q.year, Q.strftime("Q%q"))),
    "upper case": (M, M.strftime("%Y %b").str.upper()),
    "stata month": (M, [f"{t.year}m{t.month}" for t in M]),
    "german": (M, [f"{GERMAN[t.month - 1]} {t.year}" for t in M]),
    "YYYYMM": (M, M.year * 100 + M.month),
    "year.month": (M, M.year + M.month / 100),
    "year.month as text": (M, [f"{t.year}.{t.month}" for t in M]),
    "rounded decimal": (M, np.round(M.year + (M.month - 1) / 12, 2)),
    "mid-month decimal": (M, np.round(M.year + (M.month - 0.5) / 12, 4)),
    "(month name, year)": (M, levels(["Month", "Year"], M.strftime("%B"), M.year)),
    "groupby": (M, levels([None, None], M.year, M.month)),
    "category": (M, pd.CategoricalIndex(M.strftime("%b %Y"))),
    "(year, week)": (W, levels(["year", "week"], ISO_WEEKS.year, ISO_WEEKS.week)),
    "YYYYWW": (W, pd.Index(ISO_WEEKS.year * 100 + ISO_WEEKS.week)),
    "pandas week": (W, W.to_period("W").astype(str)),
    "stata week": (STATA, [f"{t.year}w{t.dayofyear // 7 + 1}" for t in STATA]),
    "YYYYMMDD": (D, D.strftime("%Y%m%d").astype(int)),
    "unpadded": (D, [f"{t.month}/{t.day}/{t.year}" for t in D]),
    "german day": (D, [f"{t.day}. {GERMAN[t.month - 1]} {t.year}" for t in D]),
    "(year, month, day)": (D, levels(["year", "month", "day"], D.year, D.month, D.day)),
    "spreadsheet": (D, pd.Index((D - pd.Timestamp("1899-12-30")).days, name="Date")),
    "unix": (T, pd.Index([t.timestamp() for t in T], name="timestamp")),
    "bare midnight": (T, T.strftime("%m/%d/%Y %H:%M").str.removesuffix(" 00:00")),
}


def outcome(y, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = smp.PivotalPACF(y, 3, trend="ct", **options)
        table = model.fit().summary_frame().to_numpy()
    return table, model.period, [w.category for w in caught]


def assert_as_clean(name, rows, **options):
    index, labels = SPELLINGS[name]
    y = pd.Series(arma(len(index), (1, -0.3)))
    options["seasonal"] = index is not Y
    found = outcome(y.set_axis(labels).iloc[rows], **options)
    expected = outcome(y.set_axis(index).iloc[np.sort(rows)], **options)
    assert_allclose(found[0], expected[0], atol=1e-10)
    assert found[1:] == expected[1:]


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_newest_first(name):
    rows = np.arange(len(SPELLINGS[name][0]))[::-1]
    assert_as_clean(name, rows)
    assert_as_clean(name, np.delete(rows, 30))


@settings(max_examples=300)
@given(
    st.sampled_from(list(SPELLINGS)),
    st.integers(0, 10**6),
    st.integers(0, 5),
    st.sampled_from(["raise", "pairwise"]),
)
def test_any_spelling_order_and_absent_row_gives_the_clean_result(
    name, seed, absent, missing
):
    rows = np.random.default_rng(seed).permutation(len(SPELLINGS[name][0]))[absent:]
    assert_as_clean(name, rows, missing=missing)


@pytest.mark.parametrize("name", ["year", "gretl", "german", "groupby", "unpadded"])
def test_formulas_exog_and_panels_use_the_same_reader(name):
    index, labels = SPELLINGS[name]
    clean = pd.DataFrame(arma(len(index), columns=2), index, ["y", "x"])
    data = clean.set_axis(labels)
    expected = smp.PivotalFPE(clean.y.diff(), 2, exog=clean.x).fit()
    assert_same(
        smp.PivotalFPE.from_formula("y.diff() ~ x", data[::-1], 2).fit(), expected
    )
    assert_same(smp.PivotalFPE(data.y.diff()[::-1], 2, exog=data.x).fit(), expected)
    assert_same(smp.PivotalFPE(data.y.diff(), 2, exog=clean.x[::-1]).fit(), expected)
    table = smp.fit_many(clean, 2).summary_frame()
    assert_allclose(smp.fit_many(data[::-1], 2).summary_frame(), table)
    long = data.melt(var_name="id", ignore_index=False)
    long = pd.concat([long[long.id == name][::-1] for name in "yx"])
    columns = {"id_col": "id", "value_col": "value"}
    assert_allclose(smp.fit_many(long, 2, **columns).summary_frame(), table)
    if long.index.nlevels == 1:
        long = long.rename_axis("time").reset_index()
        many = smp.fit_many(long, 2, time_col="time", **columns)
        assert_allclose(many.summary_frame(), table)
        assert_same(many["y"], smp.PivotalFPE(clean.y, 2).fit())


def test_the_summary_says_how_labels_were_read():
    y = pd.Series(arma(120), M.strftime("01/%m/%Y"))
    text = prose(smp.PivotalFPE(y, 2).fit().summary())
    assert "read as dates (day, month, year): '01/03/1995' is 1995-03-01" in text


def test_a_formula_sees_years_as_numbers():
    data = pd.DataFrame({"y": arma(80)}, pd.Index(Y.year, name="year"))
    res = smp.PivotalFPE.from_formula("y ~ I(y.index > 1970)", data, 2).fit()
    assert_same(res, smp.PivotalFPE(data.y, 2, exog=Y.year > 1970).fit())


@pytest.mark.parametrize(
    "labels",
    [
        pd.RangeIndex(80)[::-1],
        np.arange(80) * 1j,
        np.arange(200_001, 200_081)[::-1],
        np.arange(20_200_101, 20_200_181)[::-1],
        pd.Index(np.arange(5000, 5080)[::-1], name="id"),
        [f"wave {i}" for i in range(80)],
        pd.date_range("2021", periods=80).strftime("%b %d"),
        pd.Index(np.arange(80) % 12 + 1, name="month"),
    ],
)
def test_other_labels_keep_the_rows_as_given(labels):
    y = arma(80)
    assert_same(smp.PivotalFPE(pd.Series(y, labels)).fit(), smp.PivotalFPE(y).fit())


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (np.arange(2000, 1920, -1), "look like years"),
        ([f"wave {80 - i}" for i in range(80)], "do not rise"),
        ([f"FY{(24 - i) % 100:02}" for i in range(80)], "do not rise"),
        ([f"P{4 - i % 4} FY{30 - i // 4}" for i in range(80)], "do not rise"),
        (pd.Index(np.arange(80, 0, -1), name="time"), "look like times"),
        (M[:80].strftime("month %m of %Y")[::-1], "format that is not known"),
        (np.tile(np.arange(1960, 2000), 2), "1960 is repeated"),
        (pd.Index(np.tile(np.arange(1960, 2000), 2), name="year"), "1960 is repeated"),
        (np.tile(Q[:40].strftime("%Y Q%q"), 2), "1958Q2 is repeated"),
        (
            [
                f"{d}/{m}/{y}"
                for y in (2019, 2020)
                for d in range(1, 9)
                for m in range(2, 7)
            ],
            "either way",
        ),
        ([*Q[:79].strftime("%Y-Q%q"), "Q1 1978"], "more than one format"),
        ([*Q[:79].strftime("%Y-Q%q"), None], "no time in row 79"),
    ],
)
def test_doubtful_labels_keep_the_rows_and_warn(labels, message):
    y = arma(80)
    with pytest.warns(smp.TimeOrderWarning, match=message) as caught:
        res = smp.PivotalFPE(pd.Series(y, labels)).fit()
    assert caught[0].filename == __file__
    assert message in prose(res.summary())
    assert_same(res, smp.PivotalFPE(y).fit())
    with pytest.warns(smp.TimeOrderWarning, match=message):
        smp.fit_many(pd.DataFrame({"y": y}, labels))


@pytest.mark.parametrize(
    "labels",
    [
        D[:80],
        D[:80].date,
        Q[:80],
        D[:80].astype(str),
        Q[:80].astype(str),
        Y.year,
        Y.astype(str),
    ],
)
def test_a_footer_is_ignored_and_a_total_is_named(labels):
    y = arma(80)
    index = pd.Index([*labels[::-1], "Source: ONS", None], dtype=object)
    sheet = pd.Series([*y[::-1], np.nan, np.nan], index)
    res = smp.PivotalFPE(sheet).fit()
    assert_same(res, smp.PivotalFPE(y).fit())
    assert "Ignored 2 rows" in prose(res.summary())
    sheet["Total"] = y.sum()
    for call in smp.PivotalFPE, smp.fit_many:
        with pytest.raises(ValueError, match="'Total' is not"):
            call(sheet)


@pytest.mark.parametrize("total", ["1996", "1996M13"])
def test_a_years_total_among_months_is_named(total):
    with pytest.raises(ValueError, match=f"'{total}' is not"):
        smp.PivotalFPE(pd.Series(arma(121), [*M.strftime("%YM%m"), total]))


def test_a_follower_stays_a_follower_in_a_newest_first_file():
    u = arma(201, (1,), columns=2)
    data = pd.DataFrame({"lead": u[1:, 0], "follow": u[:-1] @ [2, 0] + 0.3 * u[1:, 1]})
    text = data.set_axis(Q.strftime("%Y-Q%q"))[::-1].to_csv()
    read = pd.read_csv(io.StringIO(text), index_col=0)
    assert (
        smp.MultivariatePivotalFPE(read, 1).fit().component("follow").rsquared[1] > 0.9
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        backwards = AutoReg(read["lead"], 1).fit()
    with pytest.raises(ValueError, match="not in time order"):
        smp.PivotalFPE.from_results(backwards)
