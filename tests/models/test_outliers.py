"""The warning of far values, its line of code, and the note on a few huge shocks."""

import copy
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import arma, prose
from numpy.testing import assert_allclose
from statsmodels.tsa.api import ARIMA, SARIMAX, AutoReg

import sm_pivotal as smp

MONTHS = pd.period_range("2000-01", periods=300, freq="M")
CLEAN = pd.Series(arma(300, ar=(1, -0.7)), MONTHS, name="jobs")
# Neither value holds most of the sum of squares, but together they hide the dependence.
SPOILED = CLEAN + 27 * (MONTHS == "2020-04") - 26 * (MONTHS == "2020-06")


def outlier_warning(fit):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = fit()
    (text,) = (str(w.message) for w in caught if w.category is smp.OutlierWarning)
    return results, text


def pasted(text, name, value):
    """The variable after the warning's last line has run."""
    variables = {name: value, "np": np, "pd": pd}
    exec(text.splitlines()[-1], variables)
    return variables[name]


def assert_figures(text, before, after):
    numbers = r"is (\S+) with them and (\S+) without, .* is (\S+) and (\S+)\. "
    stated = np.array(re.search(numbers, text).groups(), float)
    fits = before, after
    assert_allclose(stated[:2], [fit.rsquared.iloc[-1] for fit in fits], atol=0.0051)
    assert_allclose(stated[2:], [fit.fpe.iloc[-1] for fit in fits], rtol=0.0051)


LEVELS = pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"])
FORMS = {
    "periods": lambda y: y,
    "dates": lambda y: y.to_timestamp(),
    "zoned": lambda y: y.to_timestamp().tz_localize("Asia/Tokyo"),
    "text": lambda y: y.set_axis(MONTHS.strftime("%b %Y")),
    "newest first": lambda y: y[::-1],
    "two levels": lambda y: y.set_axis(LEVELS),
    "row numbers": lambda y: y.set_axis(range(5, 305)),
    "repeated labels": lambda y: y.set_axis(["a", "b"] * 150),
    "integers": lambda y: (1000 * y).astype(int),
    "one column": lambda y: y.to_frame(),
    "array": lambda y: y.to_numpy(),
    "column array": lambda y: y.to_numpy()[:, None],
    "list": lambda y: y.tolist(),
    "polars series": lambda y: pl.Series("jobs", y.to_numpy()),
    "polars table": lambda y: pl.DataFrame({"jobs": y.to_numpy()}),
    "dict": lambda y: {"jobs": y.tolist()},
}


@pytest.mark.parametrize("diff", [0, 1])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("coded", [False, True], ids=["dates", "code"])
def test_the_line_gives_the_stated_figures(form, diff, coded):
    y = SPOILED.cumsum() if diff else SPOILED
    if coded:
        y = (CLEAN.cumsum() if diff else CLEAN).mask(
            np.arange(300) % 50 // 2 == 9, -999.0
        )
    y = FORMS[form](y)
    before, text = outlier_warning(lambda: smp.PivotalFPE(y, 3, diff=diff).fit())
    assert ("may be a code" in text) == coded
    masked = pasted(text, "y", y)
    after = smp.PivotalFPE(masked, 3, diff=diff, missing="pairwise").fit()  # in silence
    assert_figures(text, before, after)


@pytest.mark.parametrize(
    ("options", "estimates"),
    [
        ({"seasonal": True, "trend": "ct"}, "yule-walker"),
        ({"diff": 1, "seasonal_diff": 1}, "yule-walker"),
        ({"exog": arma(300, seed=3)}, "burg"),
    ],
)
def test_one_wrong_value_is_masked_alone(options, estimates):
    """It spoils its season's mean, or four differences, and is still the only cause."""
    y = CLEAN + 5000 * (MONTHS == "2010-05")
    model = smp.PivotalFPE(y, 2, **options)
    before, text = outlier_warning(lambda: model.fit(estimates=estimates))
    masked = pasted(text, "y", y)
    assert masked.index[masked.isna()].astype(str).tolist() == ["2010-05"]
    cleaned = smp.PivotalFPE(masked, 2, missing="pairwise", **options)
    assert_figures(text, before, cleaned.fit(estimates=estimates))


def test_the_warning_names_the_dates_and_leaves_the_estimates():
    results, text = outlier_warning(lambda: smp.PivotalACF(SPOILED, 1).fit())
    assert "2020-04" in text and "2020-06" in text
    centred = SPOILED.to_numpy() - SPOILED.mean()
    assert results.acf[1] == pytest.approx(centred[1:] @ centred[:-1] / sum(centred**2))
    assert "2020-06" in prose(results.summary())


@pytest.mark.parametrize("wrap", [pd.DataFrame, np.array])
def test_the_line_masks_one_of_several_series(wrap):
    y = wrap(pd.DataFrame({"other": arma(300, seed=1), "jobs": SPOILED}))
    text = outlier_warning(lambda: smp.MultivariatePivotalFPE(y, 2).fit())[1]
    masked = np.isnan(np.asarray(pasted(text, "y", y)))
    assert np.argwhere(masked).tolist() == [[243, 1], [245, 1]]


def test_the_line_masks_the_data_of_a_formula():
    data = pd.DataFrame({"jobs": np.exp(SPOILED / 9), "even": MONTHS.month % 2 == 0})
    formula = "np.log(jobs) ~ even"
    model = smp.PivotalFPE.from_formula(formula, data[::-1], 2)
    before, text = outlier_warning(model.fit)
    masked = pasted(text, "data", data[::-1])
    after = smp.PivotalFPE.from_formula(formula, masked, 2, missing="pairwise").fit()
    assert_figures(text, before, after)


@pytest.mark.parametrize("wrap", [pd.Series, np.array])
@pytest.mark.parametrize("simple", [False, True])
def test_the_line_masks_the_series_that_a_model_was_given(wrap, simple):
    y = wrap(SPOILED.cumsum())
    fit = SARIMAX(y, order=(0, 1, 0), simple_differencing=simple).filter([1.0])
    text = outlier_warning(smp.PivotalFPE.from_results(fit, 2).fit)[1]
    masked = pasted(text, "y", y)
    assert np.flatnonzero(np.isnan(masked)).tolist() == [243, 245]
    refit = ARIMA(masked, order=(0, 1, 0)).filter([1.0])
    after = smp.PivotalFPE.from_results(refit, 2, missing="pairwise").fit()
    kept = CLEAN.mask(np.isin(np.arange(300), [0, 243, 244, 245, 246]))
    clean = smp.PivotalFPE(kept, 2, trend="n", missing="pairwise").fit()
    assert_allclose(after.rsquared, clean.rsquared)


@pytest.mark.parametrize("rows", [300, 9000])
def test_a_code_is_found_within_ten_interquartile_ranges(rows):
    humidity = 50 + 35 * np.sin(np.arange(rows) / 4) + arma(rows)
    y = np.where(np.arange(rows) % 300 >= 270, -200, humidity)
    text = outlier_warning(lambda: smp.PivotalFPE(y, 2).fit())[1]
    assert "The value -200, at 270, is repeated" in text
    assert np.isnan(pasted(text, "y", y)).sum() == rows // 10


def test_a_panel_flags_the_series_that_warn_alone():
    data = pd.DataFrame({"clean": CLEAN, "jobs": SPOILED, "late": SPOILED[100:]})
    panel, text = outlier_warning(lambda: smp.fit_many(data.cumsum(), 3, diff=1))
    assert panel.info["outlier"].tolist() == [False, True, True]
    assert "'jobs', 'late'" in text and "info.outlier" in prose(panel.summary())
    assert pasted(text, "y", data.cumsum()).isna().sum().tolist() == [0, 2, 102]


PANEL = pd.DataFrame(
    {"clean": CLEAN, "jobs": SPOILED, "sensor": CLEAN.mask(MONTHS.month == 3, -99.0)}
).set_axis(MONTHS.to_timestamp().rename("date"))
LONG = PANEL.melt(ignore_index=False).reset_index().sample(frac=1, random_state=0)
LONG_COLUMNS = {"id_col": "variable", "time_col": "date", "value_col": "value"}
PANELS = {
    "array": (PANEL.to_numpy(), {}),
    "dict": ({"jobs": SPOILED.tolist(), "sensor": PANEL["sensor"][:-5].tolist()}, {}),
    "dict of series": (dict(PANEL), {}),
    "polars": (pl.from_pandas(PANEL), {}),
    "column of times": (PANEL[::-1].reset_index(), {"time_col": "date"}),
    "long": (LONG, LONG_COLUMNS),
    "long polars": (pl.from_pandas(LONG), LONG_COLUMNS),
    "lazy polars": (pl.from_pandas(LONG).lazy(), LONG_COLUMNS),
    "long series": (LONG.set_index(["variable", "date"])["value"], LONG_COLUMNS),
}


@pytest.mark.parametrize("form", PANELS)
def test_one_line_masks_each_flagged_series_of_any_panel(form):
    data, columns = PANELS[form]
    before, text = outlier_warning(lambda: smp.fit_many(data, 3, **columns))
    masked = pasted(text, "y", copy.deepcopy(data))
    after = smp.fit_many(masked, 3, missing="pairwise", **columns)  # in silence
    lost = before.info["nobs"] - after.info["nobs"]
    assert sorted(lost[lost > 0]) == [2, 25]


def test_the_warning_says_when_its_line_leaves_series_out():
    data = pd.DataFrame({f"copy {i}": SPOILED for i in range(12)})
    text = outlier_warning(lambda: smp.fit_many(data, 3))[1]
    assert "only 10 of these 12 series" in text
    assert pasted(text, "y", data).isna().any().sum() == 10


@pytest.mark.parametrize("code", [1e20, 9.96921e36, -3.4028235e38])
def test_a_code_that_drowns_the_other_values_in_rounding(code):
    y = CLEAN.mask(MONTHS.month == 3, code)
    for fit in smp.PivotalFPE(y, 2).fit, lambda: smp.fit_many(y, 2):
        masked = pasted(outlier_warning(fit)[1], "y", y)
        assert masked.isna().tolist() == (MONTHS.month == 3).tolist()


@pytest.mark.parametrize(
    "options", [{"seasonal": True}, {"trend": "ct"}, {"diff": 2}, {"seasonal_diff": 1}]
)
@pytest.mark.parametrize("rows", [[50], [25, 62, 200]], ids=["one", "three"])
def test_rounding_beside_a_huge_value_is_not_masked(options, rows):
    y = CLEAN.mask(np.isin(np.arange(300), rows), 1e20)
    text = outlier_warning(smp.PivotalFPE(y, 3, **options).fit)[1]
    assert np.flatnonzero(pasted(text, "y", y).isna()).tolist() == rows


def test_the_line_keeps_the_mask_of_a_masked_array():
    y = np.ma.masked_array(SPOILED.to_numpy(), np.arange(300) == 7)
    text = outlier_warning(smp.PivotalFPE(y, 2, missing="pairwise").fit)[1]
    assert np.flatnonzero(np.isnan(pasted(text, "y", y))).tolist() == [7, 243, 245]


def test_the_warning_names_what_allows_no_gaps():
    model = smp.PivotalFPE.from_results(AutoReg(SPOILED, 1).fit(), 2)
    assert "AutoReg allows no gaps" in outlier_warning(model.fit)[1]
    assert '"paper" allows no gaps' in outlier_warning(lambda: model.fit("paper"))[1]


@pytest.mark.parametrize(
    ("options", "coded"),
    [
        ({}, 120),
        ({"trend": "ct", "seasonal": True}, 60),
        ({"diff": 1}, 24),
        ({"seasonal_diff": 1}, 24),
        ({"diff": 1, "seasonal_diff": 1}, 12),
    ],
)
@pytest.mark.parametrize("in_a_block", [False, True])
def test_a_code_is_found_in_many_rows(options, coded, in_a_block):
    scattered = 1 + np.random.default_rng(0).choice(298, coded, replace=False)
    rows = np.arange(100, 100 + coded) if in_a_block else np.sort(scattered)
    y = 300 + CLEAN.mask(np.isin(np.arange(300), rows), -300.0)
    for fit in (
        smp.PivotalFPE(y, 2, **options).fit,
        lambda: smp.fit_many(y, 2, **options),
    ):
        masked = pasted(outlier_warning(fit)[1], "y", y)
        assert np.flatnonzero(masked.isna()).tolist() == rows.tolist()


@pytest.mark.parametrize(
    ("options", "rows"), [({"diff": 1}, [100, 101]), ({"seasonal_diff": 1}, [100, 112])]
)
def test_wrong_levels_that_cancel_in_one_difference_are_both_masked(options, rows):
    y = 300 + CLEAN.mask(np.isin(np.arange(300), rows), -400.0)
    text = outlier_warning(smp.PivotalFPE(y, 2, **options).fit)[1]
    assert np.flatnonzero(pasted(text, "y", y).isna()).tolist() == rows


@pytest.mark.parametrize("form", ["periods", "array", "polars table", "text values"])
def test_one_line_masks_two_codes_and_a_far_value(form):
    y = CLEAN.copy()
    y.iloc[[10, 50, 90, 130]] = 9999
    y.iloc[[20, 60, 200]] = -999
    y.iloc[250] = 80
    y = y.astype(str) if form == "text values" else FORMS[form](y)
    before, text = outlier_warning(smp.PivotalFPE(y, 2).fit)
    after = smp.PivotalFPE(pasted(text, "y", y), 2, missing="pairwise").fit()
    assert after.nobs == 300 - 8
    assert_figures(text, before, after)


@pytest.mark.parametrize("wrap", [dict, pl.DataFrame])
def test_the_line_of_a_formula_converts_other_tables(wrap):
    data = wrap({"jobs": SPOILED.to_numpy(), "x": arma(300, seed=2)})
    text = outlier_warning(smp.PivotalFPE.from_formula("jobs ~ x", data, 2).fit)[1]
    assert np.flatnonzero(pasted(text, "data", data)["jobs"].isna()).tolist() == [
        243,
        245,
    ]


def test_a_pandemic_in_a_short_sample_is_no_discontinued_product():
    y = CLEAN[:100].copy()
    y.iloc[60:67] = [-90, 70, 40, -50, 110, -100, 45]
    text = outlier_warning(smp.PivotalFPE(y, 2).fit)[1]
    assert np.flatnonzero(pasted(text, "y", y).isna()).tolist() == [*range(60, 67)]


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
def test_an_ordinary_sale_in_a_short_intermittent_series_is_no_outlier():
    rng = np.random.default_rng(0)
    sales = (rng.random((50, 400)) < 0.15) * rng.geometric(0.3, (50, 400))
    assert smp.fit_many(sales, 4).info["outlier"].mean() < 0.02
    sales[25] = 1000
    assert smp.fit_many(sales, 4).info["outlier"].all()


def test_far_values_that_change_nothing_raise_no_alarm():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=2000)
    noise[[500, 1500]] = 20, -20  # 15 interquartile ranges out
    sparse = (rng.random((400, 50)) < 0.2) * (1 + rng.geometric(0.2, (400, 50)))
    assert smp.PivotalFPE(noise, 4).fit().nobs == 2000  # a warning is an error here
    assert not smp.fit_many(sparse, 4).info["outlier"].any()


def test_steep_growth_is_called_that_and_no_outlier():
    y = np.exp(np.arange(300) ** 4 / 1.2e9 + 0.01 * arma(300))
    with pytest.warns(smp.NonstationarityWarning) as caught:
        smp.PivotalACF(y, 2).fit()
    assert [w.category for w in caught] == [smp.NonstationarityWarning]


def test_the_summary_names_three_huge_shocks():
    """They act through the dynamics, so they leave R-squared alone."""
    shocks = np.random.default_rng(1).normal(size=300)
    shocks[[50, 120, 243]] = 9, -9, 10
    y = pd.Series(shocks, MONTHS).ewm(alpha=0.3, adjust=False).mean()
    squares = AutoReg(y, 1).fit().resid ** 2
    results = smp.PivotalFPE(y, 4).fit()
    for printed in results, results.by_horizon(2), smp.PivotalPACF(y, 4).fit():
        text = prose(printed.summary())
        share = re.search(r"at 2004-03, 2010-01 and 2020-04, hold (\d+)%", text)[1]
        assert abs(int(share) - 100 * squares.nlargest(3).sum() / squares.sum()) < 1


@pytest.mark.parametrize("nobs", [15, 30, 60])
@pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")
def test_chance_in_a_short_sample_is_no_huge_shock(nobs):
    fits = (smp.PivotalFPE(arma(nobs, seed=seed), 2).fit() for seed in range(200))
    assert np.mean([bool(fit._analysis.large_shocks()) for fit in fits]) <= 0.05
