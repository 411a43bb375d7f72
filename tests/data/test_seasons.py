"""Seasons follow the calendar and the local clock; holes and odd series are told."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, far_values_matter, prose
from numpy.testing import assert_allclose
from pandas.tseries.holiday import USFederalHolidayCalendar
from statsmodels.datasets import macrodata

import sm_pivotal as smp

DAYS = pd.date_range("2018", "2020-12-31")
OPEN = DAYS.drop(USFederalHolidayCalendar().holidays(DAYS[0], DAYS[-1]))
TRADING = OPEN[OPEN.day_of_week < 5]
HOURS = pd.date_range("2020-03-01", "2020-04-20", freq="60min", tz="Europe/Berlin")
QUARTERS = pd.date_range("2020-10-10", "2020-11-10", freq="15min", tz="Europe/Berlin")
BARS = pd.DatetimeIndex(
    [
        day + pd.Timedelta(minutes=570 + 30 * i)
        for day in TRADING[:60]
        for i in range(13)
    ]
)
SIX_HOURS = pd.date_range("2020-03-01", periods=300, freq="360min").tz_localize(
    "Europe/Berlin"
)


def weekday(index):
    return index.day_of_week


def clock(index):
    return index.hour * 60 + index.minute


def week_clock(index):
    return weekday(index) * 1440 + clock(index)


CALENDARS = {
    "trading days": (TRADING, weekday, 5, None),
    "period of a week": (TRADING, weekday, 7, 7),
    "custom business days": (
        pd.bdate_range("2018", "2019", freq="C", holidays=["2018-07-04"]),
        weekday,
        5,
        5,
    ),
    "closed on Sundays": (OPEN[OPEN.day_of_week < 6], weekday, 6, None),
    "closed on Mondays": (DAYS[DAYS.day_of_week > 0], weekday, 6, None),
    "Sunday to Thursday": (OPEN[~OPEN.day_of_week.isin([4, 5])], weekday, 5, None),
    "three days a week": (OPEN[OPEN.day_of_week.isin([0, 2, 4])], weekday, 3, None),
    "hours": (HOURS, clock, 24, None),
    "hours of the week": (HOURS, week_clock, 168, 168),
    "quarters of an hour": (QUARTERS, clock, 96, None),
    "six local hours": (SIX_HOURS, clock, 4, None),
    "sessions": (BARS, clock, 13, None),
    "sessions with an early close": (BARS.delete([24, 25]), clock, 13, 13),
    "sessions of the week": (BARS, week_clock, 65, 65),
}


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize("through_csv", [False, True])
def test_seasons_are_the_groups_of_the_calendar(name, through_csv):
    index, groups, period, given = CALENDARS[name]
    y = pd.Series(arma(len(index)) + 5 * np.sin(groups(index)), index)
    expected = smp.pacf((y - y.groupby(groups(index)).transform("mean")).to_numpy(), 3)
    if through_csv:
        y = pd.read_csv(io.StringIO(y.to_csv()), index_col=0)
    res = smp.PivotalPACF(y, 3, seasonal=True, period=given).fit()
    assert_allclose(res.pacf, expected[1:], atol=1e-10)
    assert res.model.period == period


def test_the_selected_model_has_the_calendars_seasons():
    y = pd.Series(arma(len(TRADING)) + 5 * (TRADING.day_of_week == 0), TRADING)
    res = smp.PivotalFPE(y, 2, seasonal=True).fit()
    dummies = res.select_order(0.1).model.exog
    assert_allclose(
        dummies, np.eye(5)[TRADING.day_of_week - 1][:, 1:]
    )  # from a Tuesday


def test_daily_times_with_two_offsets_are_days():
    days = pd.date_range("2020", periods=400, tz="Europe/London")
    y = pd.Series(arma(400), days)
    read = pd.read_csv(io.StringIO(y.to_csv()), index_col=0)
    assert_same(*(smp.PivotalFPE(v, seasonal=True).fit() for v in (read, y)))
    with pytest.warns(
        smp.CalendarGapWarning, match="30 periods, the first at 2020-04-10"
    ):
        smp.PivotalFPE(read.drop(read.index[100:130]))


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (
            TRADING[(TRADING < "2019-03") | (TRADING >= "2019-05")],
            "43 periods, the first at 2019-03-01",
        ),
        (BARS.delete(slice(130, 400)), "the first at 2018-01-17"),
        (TRADING[np.random.default_rng(0).random(len(TRADING)) > 0.2], "lacks"),
        (DAYS[np.random.default_rng(0).random(len(DAYS)) < 0.15], "irregular"),
        (DAYS[0] + pd.to_timedelta(np.exp(arma(90)).cumsum(), unit="h"), "irregular"),
    ],
)
def test_holes_and_irregular_times_are_named(index, message):
    y = pd.Series(arma(len(index)), index)
    with pytest.warns(smp.CalendarGapWarning, match=message):
        res = smp.PivotalFPE(y, 2).fit()
    assert message in prose(res.summary())
    assert_same(res, smp.PivotalFPE(y.to_numpy(), 2).fit())


SALES = np.r_[np.random.default_rng(0).poisson(500, 12), np.zeros(192)]


@pytest.mark.parametrize(
    ("y", "terms", "message"),
    [
        (arma(300, (1, -1.05)), {}, "explosive"),
        (arma(100, (1, 1.1)), {}, "explosive"),
        (SALES, {}, "short stretch"),
        (SALES[::-1], {"trend": "ct", "seasonal": True, "period": 12}, "short stretch"),
        (np.r_[np.zeros(90), 50 + arma(35), np.zeros(80)], {}, "short stretch"),
        (
            arma(400) * np.where(abs(np.arange(400) - 200) < 20, 50, 1),
            {},
            "short stretch",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_series_that_cannot_be_stationary_are_told(y, terms, message):
    with pytest.warns(smp.NonstationarityWarning, match=message):
        res = smp.PivotalFPE(y, 2, **terms).fit()
    assert message in prose(res.summary())
    with pytest.warns(smp.NonstationarityWarning, match=f"'odd' .*{message}"):
        smp.fit_many({"fine": arma(len(y), (1,)), "odd": y}, 2, **terms)


def test_heavy_tails_and_real_growth_rates_raise_no_alarm():
    levels = macrodata.load_pandas().data[["realgdp", "realinv", "m1", "tbilrate"]]
    growth = np.log(levels).diff()
    with pytest.warns(smp.OutlierWarning, match="^Series 'tbilrate' has"):
        smp.fit_many(growth, 2)
    assert far_values_matter(growth["tbilrate"].to_numpy()[1:], 2)  # its fall in 2008
    tails = np.random.default_rng(0).standard_t(3, (200, 500))
    with pytest.warns(smp.OutlierWarning):
        info = smp.fit_many(tails, 2).info
    # Where such noise draws a warning, far values matter or one holds most squares.
    shares = (tails**2).max(axis=0) / (tails**2).sum(axis=0)
    assert set(info["remark"]) == {"", "outlier"}
    for column in np.flatnonzero(info["nonstationary"]):
        assert shares[column] > 0.5 or far_values_matter(tails[:, column], 2)
