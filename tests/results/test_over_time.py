"""Rolling estimates and the break test."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import arma, monthly, prose
from numpy.testing import assert_allclose

import sm_pivotal as smp
from sm_pivotal.simulation._break_studies import sup_wald

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
FITS = [
    {"method": "stable"},
    {"method": "bootstrap", "reps": 39, "rng": 0},
    {"method": "sharp", "reps": 39},
]
Y, X = monthly(150), monthly(150, seed=1)
HOLED = Y.mask(np.isin(np.arange(150), [3, 37, 38, 59, *range(80, 90), 96]))


@pytest.mark.parametrize("options", FITS)
@pytest.mark.parametrize(
    ("estimator", "data", "terms", "measure"),
    [
        (smp.PivotalFPE, Y, {}, "rsquared"),
        (smp.PivotalFPE, 1e6 * Y, {"trend": "t", "seasonal": True}, "fpe"),
        (smp.PivotalPACF, Y, {"exog": X, "trend": "ct"}, "pacf"),
        (smp.PivotalACF, HOLED, {"missing": "pairwise"}, "acf"),
        (
            smp.PivotalFPE,
            HOLED.dropna(),
            {"missing": "pairwise", "seasonal": True},
            "ratio",
        ),
        (smp.MultivariatePivotalFPE, pd.DataFrame({"y": Y, "x": 50 * X}), {}, "fpe"),
    ],
)
def test_each_window_is_a_fit_of_its_own(estimator, data, terms, measure, options):
    rolled = (
        estimator(data, 3, **terms)
        .fit(**options)
        .rolling(60, 2, step=37, measure=measure)
    )
    table, test = rolled.summary_frame(0.1), rolled.test_relevant(0.1, alpha=0.1)
    assert table.index.equals(data.index[59::37])
    for start, end in zip(range(0, 150, 37), table.index, strict=False):
        own = estimator(data.iloc[start : start + 60], 2, **terms).fit(**options)
        assert_allclose(
            table.loc[end], own.summary_frame(0.1, measure).loc[2], rtol=1e-5, atol=1e-7
        )
        single = own.test_relevant(0.1, 2, alpha=0.1, measure=measure)
        assert_allclose(
            [test.pvalue[end], test.bound[end]],
            [single.pvalue, single.bound],
            rtol=1e-4,
            atol=1e-7,
        )


def test_defaults_and_spans():
    res = smp.PivotalFPE(Y, 3).fit()
    assert len(res.rolling(50).params) == 101
    assert res.rolling(150).params.item() == pytest.approx(res.rsquared[3])
    acf = smp.PivotalACF(Y, 3).fit()
    assert acf.rolling(150).params.item() == pytest.approx(acf.acf[1])
    long = smp.PivotalACF(arma(1000), 1).fit("sharp", reps=19)
    assert 90 <= len(long.rolling(100).params) <= 110
    days = pd.Series(arma(400), pd.bdate_range("2020", periods=400))
    rolled = smp.PivotalACF(days, 1).fit().rolling("100D")
    expected = days.rolling("100D").apply(
        lambda y: smp.acf(y, nlags=1)[1] if len(y) > 60 else 0
    )
    assert_allclose(rolled.params, expected[rolled.params.index])
    assert rolled.params.index[0] == pd.Timestamp("2020-04-09")
    assert (
        rolled.test_relevant(0.1, "2020-06-01").estimate == rolled.params["2020-06-01"]
    )


def test_components_and_gains_roll(growth):
    res = smp.MultivariatePivotalFPE(growth, 2).fit()
    last = smp.MultivariatePivotalFPE(growth[-80:], 2).fit()
    for pick in (
        lambda r: r.component("realinv"),
        lambda r: r.gain("realinv", "realcons"),
    ):
        own = pick(last).summary_frame(measure=pick(last)._compared).loc[2]
        assert_allclose(pick(res).rolling(80, step=61).summary_frame().iloc[-1], own)
        assert 0 < pick(res).test_break().pvalue <= 1


def test_a_shift_in_level_is_no_predictability():
    y = arma(400, (1,)) + 10 * (np.arange(400) >= 200)
    rolled = smp.PivotalFPE(y, 1).fit().rolling(100, step=100)
    assert rolled.params.max() < 0.1


def test_windows_that_cannot_be_fitted_are_named():
    y = Y.mask((Y.index >= "2003") & (Y.index < "2006"), 0.0)
    with pytest.warns(smp.IndefiniteWarning, match="2005-06-01 to 2005-12-01"):
        rolled = smp.PivotalFPE(y, 1).fit().rolling(30)
    assert rolled.params.isna().sum() == 7
    assert "no estimate" in prose(rolled.summary())
    res = smp.PivotalFPE(Y, 12).fit()
    for window, message in (
        (20, "from 24 to 150"),
        ("soon", "3650D"),
        ("9999D", "longer"),
        ("-3D", "positive"),
    ):
        with pytest.raises(ValueError, match=message):
            res.rolling(window)
    with pytest.raises(ValueError, match="no dates"):
        smp.PivotalFPE(arma(100), 1).fit().rolling("30D")


def test_the_rolling_plot_has_dates_a_band_and_the_whole_sample(macro):
    res = smp.PivotalFPE(macro["infl"], 4).fit()
    rolled = pickle.loads(pickle.dumps(res.rolling(60)))
    ax = rolled.plot().axes[0]
    assert ax.lines[0].get_xdata()[0] == np.datetime64("1973-10-01")
    assert_allclose(ax.lines[0].get_ydata(), rolled.params)
    assert_allclose(ax.lines[1].get_ydata(), res.rsquared[4])
    assert "of each window" in ax.collections[0].get_label()
    assert "one window at a time" in prose(rolled.summary())


def test_inflation_lost_its_predictability_in_the_early_eighties(macro):
    y = macro["infl"][1:]
    test = smp.PivotalFPE(y, 4).fit().test_break()
    assert test.reject
    assert 1980 <= test.date.year <= 1984
    parts = y[y.index < test.date], y[y.index >= test.date]
    assert_allclose(
        [test.before, test.after],
        [smp.PivotalFPE(p, 4).fit().rsquared[4] for p in parts],
    )
    other = smp.PivotalFPE(5 - 1e-3 * y, 4).fit("bootstrap", reps=19).test_break()
    assert (other.pvalue, other.date) == (test.pvalue, test.date)
    assert str(test.date) in prose(test.summary())
    top, bottom = test.plot().axes
    for line, part in zip(top.lines, parts, strict=False):
        assert_allclose(line.get_ydata(), part)
    assert top.lines[2].get_xdata()[0] == test.date.to_timestamp()
    assert_allclose(bottom.lines[1].get_ydata(), test.statistics)
    assert_allclose(bottom.lines[2].get_ydata(), test.critical_value)


def test_the_great_moderation_is_a_change_in_variance_alone(growth):
    res = smp.PivotalFPE(growth["realgdp"], 4).fit()
    test = res.test_break(measure="fpe")
    assert test.reject
    assert 1983 <= test.date.year <= 1985
    assert test.after < 0.35 * test.before
    assert not res.test_break().reject


def test_a_break_is_dated_despite_gaps_and_regressors():
    y = pd.Series(np.r_[arma(240, (1, -0.1)), arma(160, (1, -0.85), seed=1)])
    x = arma(400, seed=2)
    holed = (y + 2 * x).mask(y.index % 31 == 7)
    test = smp.PivotalACF(holed, 2, exog=x, missing="pairwise").fit().test_break()
    assert test.reject
    assert abs(test.date - 240) <= 25


def test_the_break_test_keeps_its_level():
    samples = arma(120, (1, -0.6), columns=100).T
    pvalues = [smp.PivotalFPE(y, 1).fit().test_break().pvalue for y in samples]
    assert np.mean(np.less_equal(pvalues, 0.05)) <= 0.11  # 2.75 standard errors
    assert 0.4 < np.mean(pvalues) < 0.6


def test_a_series_too_short_to_split_is_told_its_length():
    with pytest.raises(ValueError, match="needs 52"):
        smp.PivotalFPE(arma(50), 12).fit().test_break()
    with pytest.raises(ValueError, match="trim must be"):
        smp.PivotalFPE(arma(100), 1).fit().test_break(trim=0.5)


def test_the_peer_is_the_largest_chow_statistic():
    y = arma(100)
    rows = np.column_stack([y[2:], y[1:-1], y[:-2]]) - y.mean()

    def squares(part):
        return np.linalg.lstsq(part[:, 1:], part[:, 0], rcond=None)[1][0]

    splits = [squares(rows[:k]) + squares(rows[k:]) for k in range(15, 85)]
    assert_allclose(sup_wald(y), 98 * (squares(rows) / min(splits) - 1))


@pytest.mark.parametrize("exog", [None, X])
def test_a_trend_without_a_constant_keeps_its_origin_in_every_window(exog):
    time = np.arange(1.0, 151)
    res = smp.PivotalFPE(Y + 0.3 * time, 2, trend="t", exog=exog).fit()
    terms = np.column_stack([time] if exog is None else [time, exog])
    alone = smp.PivotalFPE((Y + 0.3 * time)[-60:], 2, trend="n", exog=terms[-60:])
    assert_allclose(res.rolling(60).params.iloc[-1], alone.fit().rsquared[2])


@pytest.mark.parametrize(
    "span",
    ["24MS", "24ME", "8QS", "2YS", pd.DateOffset(years=2), pd.offsets.MonthEnd(24)],
)
@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2000", periods=150, freq=pd.offsets.MonthEnd()),
        pd.date_range("2000", periods=150, freq=pd.offsets.BMonthEnd()),
        pd.date_range("2000", periods=150, freq="MS", tz="America/New_York"),
        pd.period_range("2000", periods=150, freq="M"),
    ],
)
def test_a_span_of_months_holds_so_many_monthly_rows(span, index):
    res = smp.PivotalFPE(Y.set_axis(index), 2).fit()
    pd.testing.assert_series_equal(res.rolling(span).params, res.rolling(24).params)


@pytest.mark.parametrize(
    ("span", "rows", "freq", "zone"),
    [("30B", 30, "B", None), ("6W", 30, "B", None), ("30D", 30, "D", "Europe/Berlin")],
)
def test_a_span_of_days_holds_so_many_daily_rows(span, rows, freq, zone):
    index = pd.date_range("2021-01-04", periods=150, freq=freq, tz=zone)
    res = smp.PivotalFPE(Y.set_axis(index), 2).fit()
    by_span = res.rolling(span).params
    assert len(by_span) >= 150 - rows
    assert_allclose(by_span, res.rolling(rows).params[by_span.index])


@pytest.mark.filterwarnings("ignore::sm_pivotal.TimeOrderWarning")
def test_windows_print_when_their_labels_repeat():
    res = smp.PivotalFPE(Y.set_axis(list("abc") * 50), 2).fit()
    assert f"{res.rolling(40).params.max():.3f}" in str(res.rolling(40).summary())


@pytest.mark.parametrize(
    ("alias", "offset", "freq"),
    [
        ("26W-SUN", 26 * pd.offsets.Week(weekday=6), "W"),
        ("26w-fri", 26 * pd.offsets.Week(weekday=4), "W-FRI"),
        ("26SME", pd.offsets.SemiMonthEnd(26), pd.offsets.SemiMonthEnd()),
        ("26SM", pd.offsets.SemiMonthEnd(26), pd.offsets.SemiMonthEnd()),
        ("26SMS-15", pd.offsets.SemiMonthBegin(26), "SMS"),
        ("26WOM-3FRI", pd.offsets.WeekOfMonth(26, week=2, weekday=4), "WOM-3FRI"),
        ("26C", pd.offsets.CDay(26), "B"),
        ("26BQE-NOV", pd.offsets.BQuarterEnd(26), pd.offsets.BQuarterEnd()),
        ("26bh", pd.offsets.BusinessHour(26), pd.offsets.BusinessHour()),
        ("26H", pd.offsets.Hour(26), "60min"),
        ("26T", pd.offsets.Minute(26), "min"),
        ("1D2h", pd.Timedelta(hours=26), "60min"),
    ],
)
def test_any_offset_of_pandas_is_a_window(alias, offset, freq):
    y = pd.Series(arma(60), pd.date_range("2000-01-03", periods=60, freq=freq))
    res = smp.PivotalACF(y, 1).fit()
    by_alias = res.rolling(alias).params
    assert by_alias.equals(res.rolling(offset).params)
    if alias != "26bh":  # pandas 2.0 may step back to 17:00, where later ones give 9:00
        assert_allclose(by_alias[-30:], res.rolling(26).params[-30:])


def test_the_summary_of_windows_counts_their_own_resamples():
    results = smp.PivotalACF(arma(1000), 1).fit("sharp")
    assert "Resamples: 499" in prose(results.summary())
    assert "Resamples: 999" in prose(results.rolling(100, step=900).summary())
