"""A level of dates beside one of times of day gives what the whole times give."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same

import sm_pivotal as smp

HOURS = pd.date_range("2021-03-08 18:00", periods=150, freq="60min")
QUARTER_HOURS = pd.date_range("2021-03-12 18:00", periods=300, freq="15min")
DATES = {
    "day first": lambda t: t.strftime("%d-%m-%Y"),
    "month first": lambda t: t.strftime("%m/%d/%Y"),
    "ISO": lambda t: t.strftime("%Y-%m-%d"),
    "month name": lambda t: t.strftime("%d %b %Y"),
    "digits": lambda t: t.strftime("%Y%m%d").astype(int),
    "spreadsheet": lambda t: (t - pd.Timestamp("1899-12-30")).days,
    "datetime64": lambda t: t.normalize(),
    "zoned": lambda t: t.normalize().tz_localize("Asia/Tokyo"),
    "objects": lambda t: t.date,
    "periods": lambda t: t.to_period("D"),
    "category": lambda t: pd.Categorical(t.strftime("%d.%m.%Y")),
}
CLOCKS = {
    "colons": lambda t: t.strftime("%H:%M:%S"),
    "dots": lambda t: t.strftime("%H.%M.%S"),
    "unpadded": lambda t: [f"{time.hour}:{time.minute:02}" for time in t],
    "noon": lambda t: t.strftime("%I:%M %p"),
    "offset": lambda t: t.strftime("%H:%M:%S+01:00"),
    "french": lambda t: t.strftime("%Hh%M"),
    "fractions": lambda t: t.strftime("%H:%M:%S.%f"),
    "ranges": lambda t: t.strftime("%H:%M - ") + t.shift(1).strftime("%H:%M"),
    "digits": lambda t: 100 * t.hour + t.minute,
    "digits as text": lambda t: t.strftime("%H%M%S"),
    "decimal hours": lambda t: t.hour + t.minute / 60,
    "hours and minutes": lambda t: t.hour + t.minute / 100,
    "spreadsheet": lambda t: (t.hour + t.minute / 60) / 24,
    "objects": lambda t: t.time,
    "durations": lambda t: t - t.normalize(),
    "dummy date": lambda t: pd.to_datetime(t.strftime("%H:%M"), format="%H:%M"),
    "category": lambda t: pd.Categorical(t.strftime("%H:%M")),
}


def levels(**columns):
    return pd.MultiIndex.from_arrays(list(columns.values()), names=list(columns))


def assert_read_as(labels, times):
    """Shuffled rows give the times, and the seasons that those imply."""
    y = pd.Series(arma(len(times)))
    shuffled = y.set_axis(labels).sample(frac=1, random_state=0)
    res = smp.PivotalACF(shuffled, 2, seasonal=True).fit()
    assert_same(res, smp.PivotalACF(y.set_axis(times), 2, seasonal=True).fit())
    assert res.model._sample.rows.index.tz_localize(None).tolist() == times.tolist()


@pytest.mark.parametrize("name", DATES)
def test_dates_of_any_kind(name):
    labels = levels(Date=DATES[name](HOURS), Time=HOURS.strftime("%H:%M"))
    assert_read_as(labels, HOURS)
    assert_read_as(labels.swaplevel(), HOURS)


@pytest.mark.parametrize("name", CLOCKS)
def test_times_of_day_of_any_kind(name):
    times = QUARTER_HOURS
    labels = levels(Time=CLOCKS[name](times), Date=times.strftime("%d/%m/%Y"))
    assert_read_as(labels, times)


def test_hours_minutes_and_further_levels():
    t = QUARTER_HOURS
    assert_read_as(
        levels(site=["a"] * 300, date=t.date, hour=t.hour, minute=t.minute), t
    )
    assert_read_as(levels(year=t.year, month=t.month, day=t.day, time=t.time), t)
    assert_read_as(levels(a=t.date, b=t.time).set_names([None, None]), t)
    before = HOURS - pd.Timedelta(hours=1)
    assert_read_as(levels(date=before.date, hour_ending=before.hour + 1), HOURS)
    clock = HOURS.strftime("%H:%M").str.replace("00:00", "24:00")
    assert_read_as(levels(date=before.date, time=clock), HOURS)


@pytest.mark.parametrize("layout", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_times_of_day_settle_the_order_of_day_and_month(layout):
    times = pd.date_range("2021-03-01", periods=96, freq="60min")
    assert_read_as(levels(Date=times.strftime(layout), Time=times.time), times)


def test_zoned_dates_keep_the_hour_that_comes_twice():
    times = pd.date_range("2021-10-28", periods=150, freq="60min", tz="Europe/Paris")
    y = pd.Series(arma(150), levels(date=times.normalize(), time=times.time))
    assert smp.PivotalACF(y, 2)._sample.rows.index.tolist() == times.tolist()


@pytest.mark.parametrize("names", [["Date", "Time"], ["Time", "Date"]])
@pytest.mark.parametrize("date", ["month first", "datetime64", "digits"])
def test_formulas_and_panels_read_both_columns(names, date):
    y = arma(150)
    table = pd.DataFrame({"Date": DATES[date](HOURS), "Time": HOURS.time, "y": y})[::-1]
    expected = smp.PivotalFPE(pd.Series(y, HOURS), 2, seasonal=True).fit()
    long, columns = table.assign(id="y"), {"id_col": "id", "value_col": "y"}
    for data, options in (
        (table, {"time_col": names}),
        (table.set_index(names), {}),
        (long, {"time_col": names, **columns}),
        (long.set_index(["id", *names]), columns),
    ):
        assert_same(smp.fit_many(data, 2, seasonal=True, **options)["y"], expected)
    model = smp.PivotalFPE.from_formula("y", table.set_index(names), 2, seasonal=True)
    assert_same(model.fit(), expected)


def test_dates_come_before_a_count_of_periods():
    slot = 4 * QUARTER_HOURS.hour + QUARTER_HOURS.minute // 15
    table = pd.DataFrame({"slot": slot, "day": QUARTER_HOURS.date, "y": arma(300)})
    many = smp.fit_many(table[::-1], 2, time_col=["slot", "day"])
    assert_same(many["y"], smp.PivotalFPE(arma(300), 2).fit())


def test_blank_lines_gaps_and_repeats():
    table = pd.DataFrame({"Date": HOURS.date, "Time": HOURS.time, "y": arma(150)})
    y = table.reindex(range(153)).set_index(["Date", "Time"])["y"]
    assert_same(smp.PivotalFPE(y, 2).fit(), smp.PivotalFPE(arma(150), 2).fit())
    with pytest.warns(smp.CalendarGapWarning, match="2021-03-09 04:00"):
        smp.PivotalFPE(y.iloc[np.r_[:10, 11:150]], 2)
    with pytest.raises(ValueError, match="2021-03-08 20:00:00 is repeated"):
        smp.PivotalFPE(y.iloc[np.r_[:150, 2]], 2)


@pytest.mark.parametrize("name", ["firm", None])
def test_numbers_beside_dates_are_no_hours_unless_they_are_named_so(name):
    labels = levels(date=HOURS.date, other=HOURS.hour).set_names(["date", name])
    with pytest.raises(ValueError, match="several series"):
        smp.PivotalFPE(pd.Series(arma(150), labels))


@pytest.mark.parametrize("step", ["30min", "60min", "450s"])
def test_the_note_on_nights_names_the_step_of_the_data(step):
    times = pd.date_range("2021-03-01", "2021-03-06", freq=step)
    times = times[times.indexer_between_time("09:00", "16:00")]
    y = pd.Series(arma(len(times)), times)
    assert f'.asfreq("{step}")' in str(smp.PivotalACF(y, 2).fit().summary())
    assert y.asfreq(step).count() == len(y)
