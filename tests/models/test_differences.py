"""diff and seasonal_diff, against differences that are taken by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, prose
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import MissingDataError
from statsmodels.tsa.api import ARIMA, SARIMAX, AutoReg

import sm_pivotal as smp

MONTHS = pd.period_range("2000-01", periods=160, freq="M")
LEVEL = pd.Series(100 + arma(160).cumsum(), MONTHS, name="y")
REGRESSOR = pd.Series(arma(160, seed=5).cumsum(), MONTHS, name="x")


def by_hand(series, d, seasonal_d, period=12):
    for lag in [period] * seasonal_d + [1] * d:
        series = series.diff(lag)
    return series


@pytest.mark.parametrize(("d", "seasonal_d"), [(1, 0), (0, 1), (1, 1), (2, 0), (1, 2)])
@pytest.mark.parametrize("estimator", [smp.PivotalFPE, smp.PivotalACF, smp.PivotalPACF])
@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_rows_in_any_order_are_differenced_in_time_order(estimator, d, seasonal_d):
    options = {"trend": "ct", "seasonal": True}
    expected = estimator(
        by_hand(LEVEL, d, seasonal_d),
        3,
        exog=by_hand(REGRESSOR, d, seasonal_d),
        **options,
    )
    for rows in LEVEL, LEVEL[::-1], LEVEL.sample(frac=1, random_state=0):
        model = estimator(
            rows, 3, exog=REGRESSOR, diff=d, seasonal_diff=seasonal_d, **options
        )
        assert_same(model.fit(), expected.fit())
    assert (model.diff, model.seasonal_diff, model.period) == (d, seasonal_d, 12)
    assert_allclose(model.exog, expected.exog)


def test_formulas_several_series_and_stand_ins_take_differences():
    frame = pd.concat([LEVEL, REGRESSOR], axis=1)
    changes = frame.diff()
    assert_same(
        smp.PivotalFPE.from_formula("y ~ x", frame[::-1], 2, diff=1).fit(),
        smp.PivotalFPE(changes["y"], 2, exog=changes["x"]).fit(),
    )
    assert_same(
        smp.MultivariatePivotalFPE(frame[::-1], 2, diff=1).fit(),
        smp.MultivariatePivotalFPE(changes, 2).fit(),
    )
    assert_allclose(smp.pacf(LEVEL, 4, diff=1), smp.pacf(changes["y"], 4))
    assert_allclose(
        smp.ccf(LEVEL, REGRESSOR, diff=1, nlags=3),
        smp.ccf(changes["y"], changes["x"], nlags=3),
    )


def test_windows_and_break_tests_are_of_the_differences():
    ours = smp.PivotalACF(LEVEL[::-1], 1, diff=1).fit()
    theirs = smp.PivotalACF(LEVEL.diff(), 1).fit()
    pd.testing.assert_frame_equal(
        ours.rolling(60).summary_frame(), theirs.rolling(60).summary_frame()
    )
    tests = [results.test_break(measure="mean") for results in (ours, theirs)]
    pd.testing.assert_frame_equal(*(test.summary_frame() for test in tests))


@pytest.mark.parametrize("absent", [False, True], ids=["missing", "absent"])
@pytest.mark.filterwarnings("ignore::sm_pivotal.CalendarGapWarning")
def test_no_difference_is_taken_across_a_gap(absent):
    holed = LEVEL.copy()
    holed.iloc[[5, 70, 71, 72, 158]] = np.nan
    holed.iloc[73:] += 1000  # a difference across the gap would show this
    changes, given = by_hand(holed, 1, 1), holed.dropna() if absent else holed
    options = {"diff": 1, "seasonal_diff": 1}
    pairwise = smp.PivotalFPE(given, 2, missing="pairwise", **options).fit()
    assert_same(pairwise, smp.PivotalFPE(changes, 2, missing="pairwise").fit())
    assert "No difference is taken across a gap" in prose(pairwise.summary())
    dropped = smp.PivotalFPE(given, 2, missing="drop", **options)
    assert_allclose(dropped.endog, changes.dropna())


def test_a_gap_gets_the_error_or_the_warning_that_it_gets_in_levels():
    holed = LEVEL.where(MONTHS != "2005-03")
    with pytest.raises(MissingDataError, match=r"1 missing value .* at 2005-03"):
        smp.PivotalFPE(holed, 2, diff=1)
    with pytest.warns(smp.CalendarGapWarning, match="2005-03"):
        model = smp.PivotalFPE(holed.dropna(), 2, diff=1)
    assert_allclose(model.endog, holed.diff().dropna())


@pytest.mark.parametrize("period", [None, 5, 7])
def test_a_seasonal_difference_keeps_the_weekday_across_holidays(period):
    days = pd.bdate_range("2021-01-04", periods=300).delete([20, 63, 64, 150])
    y = pd.Series(arma(len(days)) + 50 * days.day_of_week, days)
    model = smp.PivotalFPE(y, 2, seasonal_diff=1, period=period)
    assert_allclose(model.endog, (y - y.shift(7, "D")).dropna())
    assert model.period == 5
    assert_allclose(smp.PivotalFPE(y, 2, diff=1).endog, y.diff().dropna())


@pytest.mark.parametrize("start", ["2021-03-20", "2021-10-25"])
def test_a_seasonal_difference_keeps_the_hour_across_daylight_saving(start):
    hours = pd.date_range(start, periods=400, freq="h", tz="Europe/Berlin")
    y = pd.Series(arma(400) + 100 * hours.hour, hours)
    model = smp.PivotalFPE(y, 2, seasonal_diff=1)
    local = y.tz_localize(None)
    local = local[~local.index.duplicated()]
    assert model.period == 24
    assert_allclose(model.endog, (local - local.shift(24, "h")).dropna())


def test_holidays_keep_their_place_under_a_seasonal_difference():
    days = pd.bdate_range("2021-01-04", periods=400)
    y = pd.Series(arma(400).cumsum(), days).drop(days[[20, 63, 64, 150, 233]])
    options = {"diff": 1, "seasonal_diff": 1, "missing": "pairwise"}
    ours = smp.PivotalFPE(y, 6, **options).fit()
    theirs = smp.PivotalFPE(y.reindex(days).to_numpy(), 6, period=5, **options).fit()
    assert_same(*(fit.by_horizon(7, levels=True) for fit in (ours, theirs)), "fpe")


def test_a_session_follows_the_last_one_across_the_weekend():
    days = pd.bdate_range("2021-01-04 09:30", periods=40, normalize=False)
    times = days.repeat(13) + pd.to_timedelta(np.tile(30 * np.arange(13), 40), "min")
    y = arma(len(times))
    model = smp.PivotalFPE(pd.Series(y, times), 2, seasonal_diff=1)
    assert_allclose(model.endog, y[13:] - y[:-13])


def test_years_in_an_unnamed_index_are_not_differenced_across_a_gap():
    y = pd.Series(arma(100).cumsum(), range(1900, 2000))
    kept = y.drop(range(1940, 1946))
    with pytest.warns(smp.CalendarGapWarning, match="1940"):
        model = smp.PivotalFPE(kept, 2, diff=1)
    assert_allclose(model.endog, kept.reindex(y.index).diff().dropna())


def test_errors_in_levels_warn_where_rows_were_joined():
    holed = pd.concat([LEVEL.where(MONTHS != "2005-03"), REGRESSOR], axis=1)
    options = {"nlags": 2, "diff": 1, "missing": "drop"}
    several = smp.MultivariatePivotalFPE(holed, **options).fit()
    for source in several, several.gain("y"), smp.fit_many(holed, **options):
        source.by_horizon(3)
        with pytest.warns(smp.CalendarGapWarning, match='missing="pairwise"'):
            ahead = source.by_horizon(3, levels=True)
        assert "lasting shift" in prose(ahead.summary())


def test_a_long_panel_is_differenced_within_each_series():
    wide = pd.concat([LEVEL, REGRESSOR[20:]], axis=1).rename_axis("month")
    long = wide.melt(ignore_index=False).dropna().reset_index()
    panel = smp.fit_many(
        long.sample(frac=1, random_state=0),
        2,
        id_col="variable",
        time_col="month",
        value_col="value",
        diff=1,
    )
    for name in wide:
        expected = smp.PivotalFPE(wide[name].diff(), 2).fit()
        assert_allclose(panel.summary_frame().loc[name], expected.summary_frame())
        assert_same(pickle.loads(pickle.dumps(panel))[name], expected)
    assert "differences (d=1)" in prose(panel.summary())


@pytest.mark.parametrize("simple", [False, True])
def test_a_fitted_model_supplies_its_differences(simple):
    orders = {"order": (0, 1, 0), "seasonal_order": (0, 1, 0, 12)}
    model = SARIMAX(LEVEL, REGRESSOR, simple_differencing=simple, **orders)
    fit = model.filter([0.1, 1.0], cov_type="none")
    ours = smp.PivotalFPE.from_results(fit, 3)
    direct = smp.PivotalFPE(
        LEVEL, 3, exog=REGRESSOR, trend="n", diff=1, seasonal_diff=1
    )
    assert (ours.diff, ours.seasonal_diff, ours.period) == (1, 1, 12)
    assert_same(*(m.fit().by_horizon(14, levels=True) for m in (ours, direct)), "fpe")
    assert_same(smp.PivotalFPE.from_results(fit, 3, diff=1).fit(), direct.fit())
    assert_same(
        smp.PivotalFPE.from_results(fit, 3, seasonal_diff=0).fit(),
        smp.PivotalFPE(LEVEL, 3, exog=REGRESSOR, diff=1).fit(),
    )


def test_other_differences_replace_those_of_a_model():
    arima = ARIMA(LEVEL, REGRESSOR, (0, 1, 0), trend="t").filter([0.0, 0.1, 1.0])
    assert_same(
        smp.PivotalACF.from_results(arima, 2, diff=2).fit(),
        smp.PivotalACF(LEVEL, 2, exog=REGRESSOR, diff=2).fit(),
    )
    assert_same(
        smp.PivotalACF.from_results(AutoReg(LEVEL, 2).fit(), 2, diff=1).fit(),
        smp.PivotalACF(LEVEL, 2, diff=1).fit(),
    )


@pytest.mark.parametrize("index", [pd.RangeIndex(1, 161), pd.RangeIndex(0, 320, 2)])
@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
def test_an_autoreg_on_row_numbers_that_do_not_count_from_zero(index):
    y, x = arma(160), arma(160, seed=1)
    options = {"trend": "ct", "seasonal": True, "period": 4, "hold_back": 5}
    plain = AutoReg(y, [1, 3], exog=x, **options).fit()
    labelled = AutoReg(pd.Series(y, index), [1, 3], exog=x, **options).fit()
    results = smp.PivotalFPE.from_results(labelled, 3).fit()
    assert_same(results, smp.PivotalFPE.from_results(plain, 3).fit())
    implied = results.compare_model(labelled, measure="fpe").summary_frame()["implied"]
    assert implied[3] == pytest.approx(plain.sigma2)


def test_the_selected_model_says_that_it_is_of_the_differences():
    selection = smp.PivotalFPE(LEVEL, 3, exog=REGRESSOR, diff=1).fit().select_order(0.1)
    assert selection.model.endog_names == "D.y"
    assert selection.model.exog_names[-1] == "D.x"
    assert_allclose(selection.model.endog, LEVEL.diff()[1:])
    assert "forecasts the differences" in prose(selection)


def test_the_warning_of_an_integrated_series_names_the_next_difference():
    with pytest.warns(smp.NonstationarityWarning, match="diff=1"):
        smp.PivotalACF(LEVEL, 2).fit()
    with pytest.warns(smp.NonstationarityWarning, match="diff=2"):
        smp.PivotalACF(LEVEL.cumsum(), 2, diff=1).fit()


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (LEVEL[:20], {"seasonal_diff": 1}, r"\(D=1, s=12\) leaves 8 of 20 rows"),
        (LEVEL[:11], {"seasonal_diff": 1}, "leaves 0 of 11 rows"),
        (LEVEL.to_numpy(), {"seasonal_diff": 1}, "seasonal_diff needs .* period="),
        (LEVEL, {"diff": 12}, "seasonal_diff=1 and period=12"),
        (LEVEL, {"seasonal_diff": 12}, "the number of seasons is period="),
        (LEVEL, {"diff": -1}, "from 0 to 3"),
        (1000 + 0.1 * np.arange(50), {"diff": 1}, "differences .* are constant"),
        (1000 + 0.1 * np.arange(50), {"diff": 2}, "differences .* are constant"),
        (
            np.sin(np.arange(99) * np.pi / 6),
            {"seasonal_diff": 1, "period": 12},
            "const",
        ),
        (np.resize([1.7e308, -1.7e308], 30), {"diff": 1}, "Rescale"),
    ],
)
def test_errors_name_their_cause(y, options, message):
    with pytest.raises(ValueError, match=message):
        smp.PivotalFPE(y, 1, **options)
