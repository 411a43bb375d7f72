"""Time order, calendars and deterministic terms."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, monthly, prose, residuals
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import MissingDataError
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import acovf

import sm_pivotal as smp


def fit(y, **options):
    return smp.PivotalFPE(y, 4, **options).fit()


def dated(index):
    return pd.Series(arma(len(index)), index)


INDEXES = {
    "dates": lambda i: i,
    "periods": lambda i: i.to_period("M"),
    "zoned": lambda i: i.tz_localize("Europe/Berlin"),
    "date objects": lambda i: pd.Index(i.date),
    "arrow dates": lambda i: pd.Index(i.date, dtype="date32[pyarrow]"),
    "ISO days": lambda i: i.strftime("%Y-%m-%d"),
    "ISO months": lambda i: i.strftime("%Y-%m"),
    "ISO times": lambda i: i.strftime(" %Y-%m-%dT%H:%M:%SZ"),
    "one firm": lambda i: pd.MultiIndex.from_product([["acme"], i]),
}


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize(
    "rows", [np.arange(120)[::-1], np.random.default_rng(0).permutation(120)]
)
def test_dated_rows_are_put_in_order_with_their_exog(kind, rows):
    y, x = monthly(), arma(120, seed=1)
    expected = fit(y, exog=x, seasonal=True)
    y = y.set_axis(INDEXES[kind](y.index))
    res = fit(y.iloc[rows], exog=x[rows], seasonal=True)
    assert_same(res, expected)
    assert "put in time order" in prose(res.summary())


def test_labelled_exog_is_matched_by_label():
    y, x = monthly(), monthly(seed=1)
    assert_same(fit(y, exog=x.iloc[::-1]), fit(y, exog=x.to_numpy()))
    assert_same(fit(y.iloc[3:], exog=x), fit(y.iloc[3:], exog=x.to_numpy()[3:]))
    assert_same(fit(y, exog=x.shift(2)), fit(y.iloc[2:], exog=x.to_numpy()[:-2]))
    with pytest.raises(ValueError, match="share no label"):
        fit(y, exog=x.reset_index(drop=True))
    with pytest.raises(MissingDataError, match=r"'rain'.*2000-06-01"):
        fit(y, exog=x.drop(x.index[5]).rename("rain"))


def test_indexes_that_are_not_one_series_in_time():
    y = monthly()
    with pytest.raises(ValueError, match="2000-04-01 is repeated"):
        fit(pd.concat([y, y.iloc[3:5]]))
    for stacked in y, y.reset_index(drop=True):
        with pytest.raises(ValueError, match="fit_many"):
            fit(pd.concat({1: stacked, 2: stacked}))
    with pytest.raises(ValueError, match="no date in row 120"):
        fit(y.reindex([*y.index, pd.NaT], fill_value=1.0))
    labels = list(y.index.strftime("%Y-%m-%d"))
    for odd in "Total", "2010-02-30":
        with pytest.raises(ValueError, match=odd):
            fit(y.set_axis([*labels[:-1], odd]))


def test_blank_rows_and_calendar_levels_are_harmless(macro):
    y = monthly()
    assert_same(fit(y.reindex([*y.index, pd.NaT, pd.NaT])), fit(y))
    assert_same(fit(macro.set_index(["year", "quarter"])["infl"]), fit(macro["infl"]))


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2000-01-01", periods=60, freq="MS"),
        pd.date_range("2000-01-31", periods=60, freq=pd.offsets.MonthEnd()),
        pd.date_range("2000-01-01", periods=60, freq="QS"),
        pd.date_range("1900-01-01", periods=60, freq="YS"),
        pd.date_range("2000-01-01", periods=60, freq="W"),
        pd.date_range("2021-03-01", periods=60, freq="D", tz="Europe/Berlin"),
        pd.date_range("2021-03-27", periods=60, freq="60min", tz="Europe/Berlin"),
        pd.period_range("2000Q1", periods=60, freq="Q"),
        pd.period_range("1100", periods=60, freq="Y"),
        pd.period_range("2000-01-01", periods=60, freq="D"),
    ],
)
def test_an_absent_period_is_named(index):
    y = dated(index)
    assert fit(y.iloc[::-1]).nobs == 60
    first = str(index[10]).removesuffix("+01:00").removesuffix(" 00:00:00")
    with pytest.warns(
        smp.CalendarGapWarning, match=f"2 periods, the first at {first}"
    ) as caught:
        res = fit(y.drop(index[[10, 40]]))
    assert caught[0].filename == __file__
    assert "lacks 2 periods" in prose(res.summary())


def test_trading_days_and_other_steady_calendars_do_not_warn():
    days = pd.bdate_range("2020-01-01", periods=100).delete([12, 50])
    hours = pd.date_range("2020-01-06", periods=400, freq="60min")
    fridays = pd.date_range("2020-01-03", periods=80, freq="7D")
    jitter = pd.to_timedelta(np.random.default_rng(0).uniform(0, 90, 400), unit="s")
    firsts = pd.date_range("2000-01-01", periods=40, freq="MS")
    for index in (
        days,
        days.to_period("D"),
        hours[(hours.hour >= 9) & (hours.hour < 17)],
        pd.date_range("2000-01-01", periods=60, freq="BMS"),
        pd.DatetimeIndex(list(pd.date_range("2000-01-01", periods=60, freq="28D"))),
        fridays - pd.to_timedelta(1 * (np.arange(80) % 13 == 5), unit="D"),
        hours + jitter,
        firsts.union(firsts + pd.Timedelta(days=14)),
        pd.date_range("2020", periods=400, tz="Europe/London").tz_convert("UTC")[
            np.arange(400)
        ],
    ):
        assert_same(fit(dated(index)), fit(arma(len(index))))


@pytest.mark.parametrize("trend", ["n", "c", "t", "ct"])
@pytest.mark.parametrize("seasonal", [False, True])
def test_terms_are_those_of_autoreg(trend, seasonal):
    y, x = monthly(125), arma(125, seed=1, columns=2)
    ols = AutoReg(y, 0, trend, seasonal, exog=x).fit()
    res = fit(y, trend=trend, seasonal=seasonal, exog=x)
    assert_allclose(res.acovf, acovf(ols.resid, demean=False, nlag=4), atol=1e-11)
    dof = 125 - len(ols.params)
    limits = res.conf_int(clip=False)
    assert_allclose(
        limits.sum(axis=1), res.rfpe * (1 + dof / (dof - limits.index.to_numpy()))
    )


@pytest.mark.parametrize(
    ("freq", "period"), [("QS", 4), ("W", 52), ("D", 7), ("B", 5), ("60min", 24)]
)
def test_the_period_comes_from_the_dates(freq, period):
    index = pd.date_range("2000-01-03", periods=200, freq=freq)
    for form in index, pd.DatetimeIndex(list(index)):
        assert smp.PivotalFPE(dated(form), seasonal=True).period == period


def test_redundant_and_ill_scaled_regressors_change_nothing():
    y, x = arma(100), arma(100, seed=1)
    extra = np.column_stack(
        [np.ones(100), 1e-140 * x, 1e140 * x, np.arange(100), np.zeros(100)]
    )
    assert_same(fit(y, trend="ct", exog=extra), fit(y, trend="ct", exog=x))


def test_seasons_and_trend_keep_their_place_across_gaps():
    y = monthly() + np.tile(np.arange(12), 10) ** 2 + np.arange(120)
    kept = np.delete(np.arange(120), [15, 16, 70])
    design = np.column_stack([np.eye(12)[kept % 12], kept])
    expected = acovf(residuals(y.iloc[kept], design), demean=False, nlag=4)
    options = {"trend": "ct", "seasonal": True}
    with pytest.warns(smp.CalendarGapWarning):
        absent = fit(y.iloc[kept], **options)
    holes = fit(y.iloc[kept].reindex(y.index), missing="drop", **options)
    assert_allclose(absent.acovf, expected, atol=1e-10)
    assert_allclose(holes.acovf, expected, atol=1e-10)
    exog = holes.select_order(0.01).model.exog
    assert_allclose(
        residuals(design, np.column_stack([np.ones(117), exog])), 0, atol=1e-9
    )
