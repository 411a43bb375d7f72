"""Each forecast meets the value that it forecasts, and the right naive forecast."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import arma, prose
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.tsa.ar_model import AutoReg

import sm_pivotal as smp

MONTHS = pd.period_range("2000-01", periods=160, freq="M")
STARTS = MONTHS.to_timestamp()
ENDS = STARTS + pd.offsets.MonthEnd(0)


def walk(index, seed=0):
    steps = np.random.default_rng(seed).normal(size=len(index))
    return pd.Series(50 + steps.cumsum(), index, name="sales")


def noisy(y, seed=1):
    return (y + np.random.default_rng(seed).normal(size=len(y))).rename("model")


def ratio(y, forecast, benchmark):
    errors = pd.concat([y - forecast, y - benchmark], axis=1, sort=True).dropna()
    model_loss, benchmark_loss = (errors**2).mean()
    return model_loss / benchmark_loss


def assert_same(comparison, expected):
    assert_allclose(comparison.summary_frame(), expected.summary_frame(), rtol=1e-9)
    assert comparison.counts.tolist() == expected.counts.tolist()


Y = walk(MONTHS)
FORECAST = noisy(Y).iloc[60:]


@pytest.fixture(scope="module")
def plain():
    return smp.compare_forecasts(Y, FORECAST, horizon=2)


@pytest.mark.parametrize(
    ("benchmark", "horizon", "lag"),
    [
        *(("naive", h, h) for h in (1, 5, 14)),
        *(("seasonal_naive", h, 12) for h in (1, 11, 12)),
        *(("seasonal_naive", 13, 24), ("seasonal_naive", 25, 36)),
    ],
)
def test_naive_forecasts_use_what_was_known(benchmark, horizon, lag):
    comparison = smp.compare_forecasts(Y, FORECAST, benchmark, horizon=horizon)
    assert_allclose(comparison.estimate(), ratio(Y, FORECAST, Y.shift(lag)))
    assert_allclose(comparison.losses[benchmark], (Y.diff(lag)[60:] ** 2).mean())
    assert comparison.nobs == 100


@pytest.mark.parametrize("index", [MONTHS, STARTS, pd.RangeIndex(160)])
@pytest.mark.parametrize("absent", [False, True])
def test_no_naive_forecast_reaches_across_a_gap(index, absent):
    y = walk(index)
    forecast = noisy(y)
    y.iloc[[30, 31, 77, 120]] = np.nan
    for benchmark, lag in ("naive", 13), ("seasonal_naive", 24):
        comparison = smp.compare_forecasts(
            y.dropna() if absent else y, forecast, benchmark, horizon=13, period=12
        )
        assert_allclose(comparison.estimate(), ratio(y, forecast, y.shift(lag)))
        assert comparison.nobs == y.diff(lag).count()
        assert "Left out 4 rows of forecasts without" in str(comparison.summary())


def test_trading_days_skip_holidays_and_keep_their_weekday():
    days = pd.bdate_range("2021-01-04", periods=200).delete([25, 90, 141])
    y = walk(days)
    forecast = noisy(y)
    naive = smp.compare_forecasts(y, forecast)
    assert_allclose(naive.estimate(), ratio(y, forecast, y.shift()))
    seasonal = smp.compare_forecasts(y, forecast, "seasonal_naive")
    assert_allclose(seasonal.estimate(), ratio(y, forecast, y.shift(7, "D")))


def test_hours_follow_the_local_clock():
    hours = pd.date_range("2021-03-20", periods=400, freq="60min", tz="Europe/Berlin")
    y = walk(hours)
    forecast = noisy(y)
    comparison = smp.compare_forecasts(y, forecast.tz_convert("UTC"), "seasonal_naive")
    local, local_forecast = y.tz_localize(None), forecast.tz_localize(None)
    expected = ratio(local, local_forecast, local.shift(1, "D"))
    assert_allclose(comparison.estimate(), expected)
    with pytest.raises(ValueError, match="some have a time zone"):
        smp.compare_forecasts(y, forecast.tz_convert(None))


LABELS = {
    "periods": MONTHS,
    "starts": STARTS,
    "ends": ENDS,
    "working ends": STARTS + pd.offsets.BMonthEnd(0),
    "zoned": STARTS.tz_localize("Asia/Tokyo"),
    "seconds": STARTS.as_unit("s"),
    "text": MONTHS.strftime("%b %Y"),
    "day first": STARTS.strftime("%d/%m/%Y"),
    "levels": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
}


@pytest.mark.parametrize("actual_labels", LABELS)
@pytest.mark.parametrize("forecast_labels", LABELS)
def test_any_two_spellings_of_months_meet(plain, actual_labels, forecast_labels):
    y = Y.set_axis(LABELS[actual_labels])
    forecast = FORECAST.set_axis(LABELS[forecast_labels][60:])
    assert_same(smp.compare_forecasts(y, forecast, horizon=2), plain)


@pytest.mark.parametrize("months", [3, 12])
def test_the_start_of_a_quarter_or_year_meets_its_end(plain, months):
    starts = pd.date_range("1850", periods=160, freq=pd.offsets.MonthBegin(months))
    ends = starts + pd.offsets.MonthEnd(months)
    for first, second in (starts, ends), (ends, starts):
        y, forecast = Y.set_axis(first), FORECAST.set_axis(second[60:])
        assert_same(smp.compare_forecasts(y, forecast, horizon=2), plain)


def test_years_as_numbers_meet_years_as_periods(plain):
    numbers = np.arange(1850, 2010)
    periods = pd.period_range("1850", periods=160, freq="Y")
    for first, second in (numbers, periods), (periods, numbers):
        y, forecast = Y.set_axis(first), FORECAST.set_axis(second[60:])
        assert_same(smp.compare_forecasts(y, forecast, horizon=2), plain)


def test_the_summary_shows_where_a_naive_forecast_comes_from():
    summary = smp.compare_forecasts(Y, FORECAST, "seasonal_naive", horizon=13).summary()
    assert "for 2005-01, that of 2003-01." in " ".join(str(summary).split())


def test_other_frequencies_are_refused_or_warned_of():
    quarters = walk(pd.period_range("2000Q1", periods=54, freq="Q"))
    for forecast in noisy(Y), noisy(Y).set_axis(STARTS):
        with pytest.raises(ValueError, match="differ in their frequency"):
            smp.compare_forecasts(quarters, forecast)
    with pytest.warns(smp.CalendarGapWarning, match="same frequency"):
        smp.compare_forecasts(quarters.to_timestamp(), noisy(Y).set_axis(STARTS))


def test_the_order_of_the_rows_does_not_matter(plain):
    shuffled = FORECAST.sample(frac=1, random_state=0)
    assert_same(smp.compare_forecasts(Y[::-1], shuffled, horizon=2), plain)
    padded = FORECAST.reindex(MONTHS)[::-1]
    assert_same(smp.compare_forecasts(Y[::-1], padded.to_numpy(), horizon=2), plain)
    assert_same(smp.compare_forecasts(Y[::-1].to_numpy(), padded, horizon=2), plain)


def test_containers(plain):
    values = FORECAST.reindex(MONTHS).to_numpy()
    dated = pl.DataFrame({"date": STARTS.date.tolist(), "sales": Y.to_numpy()})
    for actual, forecasts in [
        (Y.to_numpy(), values),
        (Y.tolist(), values[:, None]),
        (pl.Series(Y.to_numpy()), pl.DataFrame({"model": values}).fill_nan(None)),
        (dated, dated.select("date", model=values)[60:].reverse()),
        (dated, FORECAST),
        (Y.to_frame(), {"model": values}),
        ("sales", pd.concat([Y, FORECAST], axis=1)),
        (Y.reset_index(drop=True), pd.Series(values)[60:]),
    ]:
        assert_same(smp.compare_forecasts(actual, forecasts, horizon=2), plain)


def test_statsmodels_predictions():
    y = Y.set_axis(pd.date_range("2000", periods=160, freq="MS"))
    prediction = AutoReg(y, 1).fit().get_prediction(start=60)
    expected = ratio(y, prediction.predicted_mean, y.shift())
    for forecasts in prediction, prediction.summary_frame():
        assert_allclose(smp.compare_forecasts(y, forecasts).estimate(), [expected])


def test_each_model_keeps_its_dates_and_its_kind_of_labels():
    late = noisy(Y, 2).iloc[100:]
    forecasts = {"early": FORECAST, (1, 1, 0): late.set_axis(ENDS[100:])}
    comparison = smp.compare_forecasts(Y, forecasts)
    assert comparison.counts.to_dict() == {"early": 100, "(1, 1, 0)": 60}
    expected = [ratio(Y, forecast, Y.shift()) for forecast in (FORECAST, late)]
    assert_allclose(comparison.estimate(), expected)
    assert_allclose(comparison.test_relevant(1, (1, 1, 0)).estimate, expected[1])
    against = smp.compare_forecasts(Y, FORECAST, late)
    assert_allclose(against.estimate(), ratio(Y, FORECAST, late))


def test_forecasts_that_count_their_own_rows_are_warned_of():
    y = Y.reset_index(drop=True)
    with pytest.warns(smp.ForecastWarning, match="labelled 0 to 99"):
        smp.compare_forecasts(y, FORECAST.reset_index(drop=True))


def test_irregular_times_count_rows():
    days = np.random.default_rng(0).integers(1, 40, 160).cumsum()
    y = Y.set_axis(pd.to_datetime(days, unit="D"))
    with pytest.warns(smp.CalendarGapWarning, match="irregular"):
        comparison = smp.compare_forecasts(y, noisy(y))
    assert_allclose(comparison.estimate(), ratio(y, noisy(y), y.shift()))


def cross_validation(y, horizons=3, step=2):
    """A table in the layout of statsforecast's."""
    origins = np.repeat(np.arange(30, len(y) - horizons, step), horizons)
    rows = origins + np.resize(np.arange(1, horizons + 1), len(origins))
    values = y.to_numpy()
    model = values[rows] + np.random.default_rng(2).normal(size=len(rows))
    return pd.DataFrame(
        {
            "unique_id": "shop",
            "ds": y.index[rows],
            "cutoff": y.index[origins],
            "y": values[rows],
            "Drift": values[origins] + 0.3 * (rows - origins),
            "Model": model,
            "Model-lo-97.5": model - 2,
            "Model-hi-97.5": model + 2,
        }
    )


DATED = Y.set_axis(ENDS)
TABLE = cross_validation(DATED)


@pytest.fixture(scope="module")
def by_horizon():
    return smp.compare_forecasts(DATED, TABLE, origin="cutoff")


@pytest.mark.parametrize("index", [ENDS, MONTHS, pd.RangeIndex(1, 161)])
@pytest.mark.parametrize(("horizons", "step"), [(14, 1), (3, 7)])
def test_each_horizon_is_a_comparison_of_its_own(index, horizons, step):
    y = Y.set_axis(index)
    table = cross_validation(y, horizons, step)
    options = {"benchmark": "seasonal_naive", "period": 12}
    comparison = smp.compare_forecasts(y, table, origin="cutoff", **options)
    frame = comparison.summary_frame()
    assert frame.index.names == ["model", "horizon"]
    assert frame.index.unique("model").tolist() == ["Drift", "Model"]
    for horizon in 1, horizons:
        rows = table.iloc[horizon - 1 :: horizons].set_index("ds")[["Drift", "Model"]]
        alone = smp.compare_forecasts(y, rows, horizon=horizon, **options)
        assert_frame_equal(frame.xs(horizon, level="horizon"), alone.summary_frame())
        benchmark = y.shift(12 if horizon <= 12 else 24)
        assert_allclose(alone.estimate()["Model"], ratio(y, rows["Model"], benchmark))


def test_ways_to_give_the_origins(by_horizon):
    models = ["Drift", "Model"]
    indexed = TABLE.set_index("ds")
    shuffled = TABLE.sample(frac=1, random_state=0)
    long = pd.DataFrame({"unique_id": "shop", "ds": ENDS, "y": Y.to_numpy()})
    as_text = TABLE.astype({"ds": str, "cutoff": str})
    for actual, forecasts, origin in [
        (DATED, indexed, "cutoff"),
        (DATED, indexed[models], indexed["cutoff"]),
        (DATED, indexed[models], TABLE["cutoff"]),
        (DATED, indexed[models], TABLE["cutoff"].to_numpy()),
        (DATED, indexed[models], TABLE["cutoff"].tolist()),
        (DATED, indexed, indexed["cutoff"]),
        (DATED, {name: indexed[name] for name in models}, indexed["cutoff"]),
        (DATED, shuffled, "cutoff"),
        (DATED, shuffled.drop(columns="cutoff"), TABLE["cutoff"]),
        (DATED, TABLE.set_index("unique_id"), "cutoff"),
        (DATED, TABLE.set_index(["unique_id", "cutoff", "ds"]), "cutoff"),
        (DATED, TABLE.rename(columns={"ds": "month", "cutoff": "made"}), "made"),
        (DATED, as_text, "cutoff"),
        (DATED, TABLE.assign(horizon=np.resize([1, 2, 3], len(TABLE))), "cutoff"),
        (Y, TABLE, "cutoff"),
        (Y.set_axis(STARTS), TABLE, "cutoff"),
        (long, TABLE, "cutoff"),
        (pl.from_pandas(long), pl.from_pandas(TABLE), "cutoff"),
        (
            DATED,
            pl.from_pandas(TABLE[["ds", *models]]),
            pl.from_pandas(TABLE)["cutoff"],
        ),
    ]:
        comparison = smp.compare_forecasts(actual, forecasts, origin=origin)
        assert_same(comparison, by_horizon)


@pytest.mark.parametrize(
    "index",
    [
        ENDS,
        MONTHS,
        pd.RangeIndex(160),
        pd.date_range("2020", periods=160),
        pd.bdate_range("2020", periods=160),
        pd.date_range("2020", periods=160, freq="W"),
        pd.date_range("2020", periods=160, freq="60min"),
    ],
)
@pytest.mark.parametrize(("horizons", "step"), [(1, 3), (1, 7), (2, 6), (4, 4), (3, 1)])
def test_the_tables_actual_values_suffice_against_a_model(index, horizons, step):
    y = Y.set_axis(index)
    table = cross_validation(y, horizons, step)
    expected = smp.compare_forecasts(y, table, "Drift", origin="cutoff")
    for actual in "y", table["y"], table["y"].to_numpy(), table.set_index("ds")["y"]:
        comparison = smp.compare_forecasts(actual, table, "Drift", origin="cutoff")
        assert comparison.params.index.equals(expected.params.index)
        assert_same(comparison, expected)


def test_row_numbers_serve_as_origins(plain):
    values = FORECAST.reindex(MONTHS).to_numpy()
    comparison = smp.compare_forecasts(Y.to_numpy(), values, origin=np.arange(160) - 2)
    assert comparison.params.index.tolist() == [("forecast", 2)]
    assert_same(comparison, plain)


def test_several_series_get_the_groupby_to_write(by_horizon):
    table = pd.concat([TABLE, TABLE.assign(unique_id="store")])
    with pytest.raises(ValueError, match="several series") as error:
        smp.compare_forecasts(DATED, table, origin="cutoff")
    message = str(error.value)
    code = message[message.index("{") : message.index("}") + 1]
    each = eval(code, {"table": table, "compare_forecasts": smp.compare_forecasts})
    assert list(each) == ["shop", "store"]
    renamed = table.rename(columns={"unique_id": "place"})
    for forecasts in renamed, renamed.set_index(["place", "ds"]):
        with pytest.raises(ValueError, match=r"groupby\('place'\)"):
            smp.compare_forecasts(DATED, forecasts, origin="cutoff")
    with pytest.raises(ValueError, match="groupby"):
        smp.compare_forecasts(DATED, table.drop(columns="unique_id"), origin="cutoff")


@pytest.mark.parametrize(
    ("actual", "forecasts", "options", "message"),
    [
        (Y[:50], FORECAST, {}, "dates do not meet.*2000-01 to 2004-02"),
        (Y, FORECAST.reset_index(drop=True), {}, "dates do not meet"),
        (Y, FORECAST.to_numpy(), {}, "has 100 rows and actual has 160"),
        (Y, FORECAST * np.nan, {}, "is missing"),
        (Y, {}, {}, "empty"),
        (Y, pd.concat([FORECAST] * 2, axis=1), {}, "are named 'model'"),
        (Y, pd.concat([FORECAST] * 2), {}, "pass those as origin="),
        (pd.concat([Y, Y + 1]), FORECAST, {}, "different values at 2000-01"),
        (pd.concat([Y, FORECAST], axis=1), FORECAST, {}, "must be one series"),
        (Y, FORECAST, {"benchmark": "drift"}, "one of the forecasts 'model'"),
        (Y, FORECAST, {"benchmark": "model"}, "only forecast"),
        (Y.to_numpy(), noisy(Y).to_numpy(), {"benchmark": "seasonal_naive"}, "period="),
        (Y, FORECAST, {"horizon": 0}, "horizon must be"),
        (Y, FORECAST, {"origin": MONTHS[59]}, "single origin"),
        (Y, FORECAST, {"origin": MONTHS[60:]}, "is not before it"),
        (Y, FORECAST, {"origin": MONTHS}, "origin has 160 rows"),
        (Y, FORECAST, {"origin": np.arange(100)}, "no time on the calendar"),
        (DATED, TABLE, {}, "Pass origin='cutoff'"),
        (DATED, TABLE, {"origin": "made"}, "must name one of the columns"),
        (DATED, TABLE, {"origin": "cutoff", "horizon": 3}, "not both"),
        (DATED.shift(), TABLE, {"origin": "cutoff"}, "but the column 'y'"),
        (DATED, TABLE, {"origin": TABLE["cutoff"] - pd.Timedelta("9D")}, "no time on"),
        ("y", cross_validation(DATED, 2, 5), {"origin": "cutoff"}, "from before"),
    ],
)
def test_errors_name_the_cause(actual, forecasts, options, message):
    with pytest.raises(ValueError, match=message):
        smp.compare_forecasts(actual, forecasts, **options)


def test_the_callers_data_stay_apart(by_horizon):
    actual, table = DATED.copy(), TABLE.copy()
    comparison = smp.compare_forecasts(actual, table, origin="cutoff")
    assert_frame_equal(table, TABLE)
    actual[:] = 0.0
    table["Model"] = 0.0
    assert_same(comparison, by_horizon)


@pytest.mark.parametrize("times", [MONTHS, STARTS])
def test_forecasts_kept_by_origin_get_advice_that_works(times):
    y = Y.set_axis(times)
    forecast = noisy(y)
    paths = {times[t]: forecast.iloc[t + 1 : t + 13] for t in range(60, 140)}
    wide = pd.concat(paths, axis=1, sort=True)
    for forecasts in paths, wide:
        with pytest.raises(ValueError, match=r"named by times.*dict\(forecasts\)"):
            smp.compare_forecasts(y, forecasts)
    with pytest.raises(ValueError, match=r"list of labelled series.*keys=origins"):
        smp.compare_forecasts(y, list(paths.values()))
    with pytest.raises(ValueError, match=r"several levels of times.*rename_axis"):
        smp.compare_forecasts(y, pd.concat(paths))
    for advised in (
        pd.concat(dict(wide), names=["origin"]),
        pd.concat(list(paths.values()), keys=list(paths), names=["origin"]),
        pd.concat(paths).rename_axis(["origin", "time"]),
    ):
        estimates = smp.compare_forecasts(y, advised, origin="origin").estimate()
        assert_allclose(estimates.iloc[2], ratio(y, forecast[63:143], y.shift(3)))


def test_a_row_for_each_model_is_refused():
    with pytest.raises(ValueError, match="transpose"):
        smp.compare_forecasts(Y.to_numpy(), [noisy(Y, s).to_numpy() for s in (1, 2)])


NUMBERED_TIMES = {
    "year": {"YEAR": np.arange(1860.0, 2020)},
    "fiscal year": {"fiscal_year": np.arange(1860, 2020)},
    "German year": {"Jahr": np.arange(1860, 2020)},
    "yyyymm": {"date": MONTHS.strftime("%Y%m").astype(int)},
    "yyyymmdd": {"Date": STARTS.strftime("%Y%m%d").astype(int)},
    "year and month": {"year": MONTHS.year, "month": MONTHS.month},
    "counter": {"t": np.arange(160)},
    "hours": {"hour": np.arange(160)},
    "weeks": {"week": np.arange(160)},
}


@pytest.mark.parametrize("times", NUMBERED_TIMES)
def test_a_column_of_numbered_times_orders_the_rows_and_is_no_model(times, plain):
    values = {"sales": Y.to_numpy(), "model": FORECAST.reindex(MONTHS).to_numpy()}
    table = pd.DataFrame(NUMBERED_TIMES[times] | values)
    shuffled = table.sample(frac=1, random_state=0)
    for rows in table, table[::-1], shuffled, table.set_axis(MONTHS):
        assert_same(smp.compare_forecasts("sales", rows, horizon=2), plain)


def test_numbered_weeks_with_origins():
    y = Y.reset_index(drop=True)
    weeks = np.tile(np.arange(60, 160), 2)
    made = weeks - np.repeat([1, 2], 100)
    table = pd.DataFrame({"week": weeks, "made": made, "model": [*FORECAST] * 2})
    comparison = smp.compare_forecasts(y, table, origin="made")
    assert_allclose(
        comparison.estimate(), [ratio(Y, FORECAST, Y.shift(h)) for h in (1, 2)]
    )


def test_a_column_of_dates_beside_one_of_hours(plain):
    hours = pd.date_range("2020-01-01", periods=160, freq="h")
    table = pd.DataFrame(
        {"date": hours.normalize(), "hour": hours.hour, "model": noisy(Y).to_numpy()}
    )
    assert_same(smp.compare_forecasts(Y.set_axis(hours), table[60:], horizon=2), plain)


def test_weeks_that_start_again_do_not_order_the_rows():
    y = Y[-40:].to_numpy()
    forecast = FORECAST[-40:].to_numpy()
    table = pd.DataFrame({"week": (np.arange(40) + 30) % 52, "model": forecast})
    comparison = smp.compare_forecasts(y, table)
    assert_same(comparison, smp.compare_forecasts(y, forecast))
    assert "'week'" in str(comparison.summary())
    assert_same(smp.compare_forecasts(pd.Series(y), table[::-1]), comparison)
    with pytest.warns(smp.TimeOrderWarning, match="falling numbers"):
        smp.compare_forecasts("y", table.assign(y=y)[::-1])


def test_a_model_may_have_a_year_in_its_name():
    table = pd.DataFrame({"last_year": FORECAST.round(), "model": FORECAST})
    assert smp.compare_forecasts(Y, table).estimate().index.tolist() == list(table)


@pytest.mark.parametrize(
    "index", [pd.to_timedelta(np.arange(160), "h"), pd.Index(range(160), name="t")]
)
def test_durations_and_named_numbers_are_times(index, plain):
    y = Y.set_axis(index)
    forecast = FORECAST.set_axis(index[60:])
    assert_same(smp.compare_forecasts(y[::-1], forecast[::-1], horizon=2), plain)
    with_a_gap = smp.compare_forecasts(y.drop(index[90]), forecast)
    blanked = y.mask(index == index[90])
    assert_allclose(with_a_gap.estimate(), ratio(blanked, forecast, blanked.shift()))


def test_falling_row_numbers_are_warned_of():
    y = Y.reset_index(drop=True)[::-1]
    with pytest.warns(smp.TimeOrderWarning, match="made from the future"):
        smp.compare_forecasts(y, noisy(y))


def test_a_dropped_business_day_takes_only_its_own_forecasts_along():
    days = pd.bdate_range("2020-01-06", periods=120)
    y = walk(days)
    table = noisy(y)[1:].to_frame().assign(made=days[:-1])
    comparison = smp.compare_forecasts(y.drop(days[50]), table, origin="made")
    forecast = table["model"].drop(days[50:52])
    assert_allclose(comparison.estimate(), ratio(y, forecast, y.shift()))
    assert "whose origin" in str(comparison.summary())
    table.loc[days[51], "model"] = np.nan  # That origin then costs no forecast.
    comparison = smp.compare_forecasts(y.drop(days[[50, 90]]), table, origin="made")
    assert f"not have, the first {days[90]:%Y-%m-%d}" in prose(comparison.summary())


def test_the_advice_on_a_shift_moves_the_origins_too():
    y = pd.Series(arma(160, ar=(1, -0.6)), MONTHS)
    # Each forecast is labelled by its origin, and not by the time that it forecasts.
    table = pd.DataFrame({"model": 0.6 * y, "made": MONTHS - 1})[60:-1]
    with pytest.warns(smp.ForecastWarning, match="origins of its rows one step later"):
        smp.compare_forecasts(y, table, origin="made")
    moved = table.assign(made=table["made"] + 1).set_axis(table.index + 1)
    comparison = smp.compare_forecasts(y, moved, origin="made")
    assert_allclose(comparison.estimate(), ratio(y, moved["model"], y.shift()))
