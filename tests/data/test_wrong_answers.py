"""Input that would give a wrong answer in silence if it were taken at face value."""

import io
import warnings

import narwhals as nw
import numpy as np
import pandas as pd
import polars as pl
import pytest
from arch.data import sp500, wti
from helpers import arma, assert_same, far_values_matter, monthly, prose
from numpy.testing import assert_allclose
from statsmodels.tsa.api import ARIMA

import sm_pivotal as smp

MONTHS = pd.period_range("1989-10", periods=240, freq="M")


def fit(y, **terms):
    return smp.PivotalACF(y, 2, **terms).fit()


@pytest.mark.parametrize("rows", [[100], [100, 101], [5, 77, 140, 141, 200, 230]])
def test_a_code_for_missing_values_is_named(rows):
    y = pd.Series(2 * arma(240), MONTHS, name="r")
    y.iloc[rows] = -99.99
    place = rf"-99.99, at {MONTHS[rows[0]]}"
    with pytest.warns(smp.OutlierWarning, match=place) as caught:
        assert "-99.99" in prose(fit(y).summary())
    assert caught[0].filename == __file__
    with pytest.warns(smp.OutlierWarning, match=place):
        fit(y.mask(y.index == MONTHS[3]), missing="pairwise")
    with pytest.warns(smp.OutlierWarning, match=f"'r' has .*{place}"):
        panel = smp.fit_many(pd.DataFrame({"fine": arma(240), "r": y}), 2)
    assert panel.info["remark"].tolist() == ["", "outlier"]


@pytest.mark.parametrize(
    ("order", "seasonal", "rows"),
    [(1, 0, "1 row"), (0, 1, "12 rows"), (1, 1, "13 rows")],
)
def test_start_up_residuals_are_called_that(order, seasonal, rows):
    y = 500 + arma(200).cumsum()
    residuals = ARIMA(y, None, (0, order, 0), (0, seasonal, 0, 12)).fit().resid
    with pytest.warns(
        smp.OutlierWarning, match=f"start-up residuals: .* {rows}"
    ) as caught:
        fit(residuals)
    assert len(caught) == 1


@pytest.mark.filterwarnings("ignore::sm_pivotal.OutlierWarning")
def test_ordinary_fat_tails_are_no_outliers():
    for nobs in 30, 200, 1000:
        noise = np.random.default_rng(0).standard_t(4, (nobs, 2000))
        flagged = smp.fit_many(noise, 1).info["outlier"].to_numpy()
        needless = [not far_values_matter(y, 1) for y in noise.T[flagged]]
        assert sum(needless) / len(flagged) < 0.01
    for prices in sp500.load()["Adj Close"], wti.load().iloc[:, 0].dropna():
        returns = np.diff(np.log(prices))
        years = returns[: len(returns) // 250 * 250].reshape(-1, 250).T
        assert not smp.fit_many(years, 1).info["nonstationary"].any()
    intermittent = np.zeros(200)
    intermittent[[20, 75, 130, 180]] = 3
    assert not smp.fit_many(intermittent[:, None], 1).info["nonstationary"].any()


@pytest.mark.parametrize(
    "y",
    [
        np.diff(1000 + 0.1 * np.arange(200)),
        100 * np.diff(1000 + 0.1 * np.arange(200)),
        np.diff(1e7 + 0.01 * np.arange(200)),
        np.diff((500 + 0.1 * np.arange(200)).astype(np.float32)),
        np.diff(np.log(100 * 1.0001 ** np.arange(200))),
    ],
)
def test_rounding_noise_is_a_constant(y):
    with pytest.raises(ValueError, match="constant"):
        fit(y)


def test_few_values_far_from_zero_are_no_rounding():
    steps = np.random.default_rng(0).integers(3, size=100)
    for y in 1e9 + steps, 100 + steps / 8, 7.8 + steps * 1e-4:
        assert_same(fit(y), fit(steps), tolerance=1e-7)


def test_polars_keeps_its_time_zone_and_its_widest_integers():
    t = pd.date_range("2021", periods=5000, freq="h", tz="Europe/Berlin")
    table = pd.DataFrame({"t": t, "v": arma(5000) + 20 * np.sin(t.hour * np.pi / 12)})
    expected = fit(table.set_index("t")["v"], seasonal=True).summary_frame()
    for data in pl.from_pandas(table), nw.from_native(pl.from_pandas(table).lazy()):
        options = {"estimator": smp.PivotalACF, "time_col": "t", "seasonal": True}
        assert_allclose(smp.fit_many(data, 2, **options).summary_frame(), expected)
    counts = np.random.default_rng(0).poisson(5, 50)
    assert_same(fit(pl.Series(counts, dtype=pl.Int128)), fit(counts))


def test_a_narwhals_series_keeps_its_index_and_name():
    y, x = monthly(), monthly(seed=1)
    shuffled = nw.from_native(y.sample(frac=1, random_state=0), series_only=True)
    res = fit(shuffled, exog=nw.from_native(x[::-1], series_only=True))
    assert_same(res, fit(y, exog=x))
    assert res.model.endog_names == "sales"


@pytest.mark.parametrize("index_col", [None, 0])
@pytest.mark.parametrize(
    ("options", "title", "advice"),
    [
        ({"sep": ";"}, "", "sep=';'"),
        ({"sep": "\t"}, "", "sep='\\\\t'"),
        ({"sep": ";", "decimal": ","}, "", "sep=';'"),
        ({}, "Monthly sales,\nSource: shop,\n", "skiprows="),
    ],
)
def test_a_file_that_was_misread_is_explained(options, title, advice, index_col):
    text = title + monthly().rename_axis("date").to_csv(**options)
    data = pd.read_csv(io.StringIO(text), index_col=index_col)
    for call in (
        lambda: fit(data),
        lambda: smp.fit_many(data, time_col="date"),
        lambda: smp.PivotalFPE.from_formula("sales", data),
    ):
        with pytest.raises(ValueError, match=advice):
            call()


@pytest.mark.parametrize(
    "names",
    [range(1990, 2020), [f"{y} [YR{y}]" for y in range(1990, 2020)], MONTHS[:30]],
)
def test_times_as_columns_suggest_transposing(names):
    table = pd.DataFrame(arma(200, columns=30), columns=names)
    for call in smp.fit_many, smp.MultivariatePivotalFPE:
        with pytest.warns(smp.TimeOrderWarning, match="transpose"):
            call(table, 1)


HOURS = pd.date_range("2020-03-01", periods=240, freq="h")


@pytest.mark.parametrize(
    "columns",
    [
        {"year": MONTHS.year, "month": MONTHS.month},
        {"month": MONTHS.strftime("%b"), "year": MONTHS.year},
        {"date": HOURS.normalize(), "hour": HOURS.hour},
        {"day": HOURS.strftime("%Y-%m-%d"), "time": HOURS.strftime("%H:%M")},
    ],
)
def test_the_time_may_be_in_several_columns(columns):
    table = pd.DataFrame(columns | {"v": arma(240)}).sample(frac=1, random_state=0)
    options = {"estimator": smp.PivotalACF, "time_col": list(columns)}
    wide = smp.fit_many(table, 2, **options)
    long = smp.fit_many(table.assign(id="v"), 2, id_col="id", value_col="v", **options)
    for panel in wide, long:
        assert_same(panel["v"], fit(arma(240)))


@pytest.mark.parametrize("rows", [np.s_[:], np.s_[::-1], np.s_[5:30]])
@pytest.mark.parametrize("ahead", [3, 6, -3])
def test_fiscal_years_keep_their_order(ahead, rows):
    years, y = (MONTHS + ahead).year, pd.Series(arma(240), MONTHS)
    for labels in (
        pd.MultiIndex.from_arrays([years, MONTHS.month], names=["fy", "month"]),
        [
            f"FY{year} {month}"
            for year, month in zip(years, MONTHS.strftime("%b"), strict=True)
        ],
        100 * years + MONTHS.month,
    ):
        assert_same(fit(y.set_axis(labels)[rows]), fit(y[rows]))


@pytest.mark.parametrize(
    "kind", [int, str, lambda t: pd.Period(t[:4] + "-" * (len(t) > 4) + t[4:])]
)
def test_annual_rows_below_monthly_ones_are_refused(kind):
    labels = [*MONTHS.strftime("%Y%m"), *map(str, range(1990, 2009))]
    with pytest.raises(ValueError, match=r"'1990' is not.*another frequency"):
        fit(pd.Series(arma(259), list(map(kind, labels))))


@pytest.mark.parametrize("day", ["MON", "WED", "FRI", "SUN"])
@pytest.mark.parametrize("spelling", ["%Y-W%W", "%Y-W%U", "%G-W%V"])
def test_weeks_of_any_convention_have_only_their_true_gaps(spelling, day):
    labels = pd.date_range("2015", periods=420, freq=f"W-{day}").strftime(spelling)
    y = pd.Series(arma(420), labels)
    assert_same(fit(y[::-1]), fit(arma(420)))
    with pytest.warns(smp.CalendarGapWarning, match="lacks 1 period"):
        fit(y.drop(labels[130]))


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Berlin", "Pacific/Auckland"])
@pytest.mark.parametrize("freq", ["B", "D", "W", "MS"])
def test_local_midnights_in_utc_keep_their_calendar(zone, freq):
    local = pd.Series(arma(400), pd.date_range("2000", periods=400, freq=freq, tz=zone))
    utc = local.set_axis(pd.DatetimeIndex(local.index.tz_convert("UTC"), freq=None))
    assert_same(fit(utc, seasonal=True), fit(local, seasonal=True))


def test_intraday_lags_are_said_to_cross_the_nights():
    grid = pd.date_range("2021-03-01", "2021-03-27", freq="30min")
    times = grid[(grid.hour >= 9) & (grid.hour < 16) & (grid.weekday < 5)]
    y = pd.Series(arma(len(times)), times)
    assert "cross the nights" in prose(fit(y).summary())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res = fit(y.asfreq("30min"), missing="pairwise")
    assert "cross the nights" not in prose(res.summary())
    x = (y - y.mean()).to_numpy().reshape(-1, 14)
    within = (x[:, 1:] * x[:, :-1]).mean() / np.mean(x**2)
    assert res.acf[1] == pytest.approx(within, abs=0.002)
