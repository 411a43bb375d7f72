"""Differences that were taken while the newest row came first.

Any warning is an error here, so a call without ``pytest.warns`` must stay quiet.
"""

import numpy as np
import pandas as pd
import pytest
from helpers import arma, assert_same, prose

import sm_pivotal as smp

MONTHS = pd.period_range("2000-01", periods=150, freq="M")
LEVELS = pd.DataFrame(100 + arma(150, (1,), columns=2).cumsum(axis=0), MONTHS, [*"xy"])
BACKWARDS = LEVELS[::-1]
LONG = {"id_col": "variable", "time_col": "month", "value_col": "value"}


def melt(wide):
    return wide.rename_axis("month").reset_index().melt("month")


CALLS = {
    "one series": lambda data: smp.PivotalFPE(data["y"], 2),
    "several": lambda data: smp.MultivariatePivotalFPE(data, 2),
    "exog": lambda data: smp.PivotalFPE(LEVELS["x"].diff(), 2, exog=data["y"]),
    "formula": lambda data: smp.PivotalFPE.from_formula("y", data, 2),
    "regressor": lambda data: smp.PivotalFPE.from_formula("x.diff() ~ y", data, 2),
    "wide": lambda data: smp.fit_many(data, 2),
    "long": lambda data: smp.fit_many(melt(data), 2, **LONG),
    "text": lambda data: smp.fit_many(
        melt(data.rename(lambda t: t.strftime("%b %Y"))), 2, **LONG
    ),
    "acf": lambda data: smp.acf(data["y"]),
    "ccf": lambda data: smp.ccf(data["x"], data["y"]),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_route_warns_once_and_names_diff(name):
    with pytest.warns(smp.TimeOrderWarning, match="2012-06.*'[xy]'.*diff=1") as caught:
        CALLS[name](BACKWARDS.diff())
    assert [warning.filename for warning in caught] == [__file__]
    unpublished = LEVELS.diff()
    unpublished.iloc[-1] = np.nan
    for data in LEVELS.diff()[::-1], unpublished[1:], unpublished[::-1]:
        CALLS[name](data)


@pytest.mark.parametrize(
    ("changes", "arguments"),
    [
        (lambda y: y.diff(), {"diff": 1}),
        (lambda y: y.diff().diff(), {"diff": 2}),
        (lambda y: y.diff(12), {"seasonal_diff": 1}),
        (lambda y: y.diff().diff(12), {"diff": 1, "seasonal_diff": 1}),
    ],
)
@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
def test_the_arguments_in_the_warning_give_the_right_differences(changes, arguments):
    named = " and ".join(f"{name}={order}" for name, order in arguments.items())
    with pytest.warns(smp.TimeOrderWarning, match=f"levels with {named},"):
        res = smp.PivotalACF(changes(BACKWARDS["y"]), 2).fit()
    assert "wrong sign" in prose(res.summary())
    expected = smp.PivotalACF(changes(LEVELS["y"]), 2).fit()
    assert_same(smp.PivotalACF(BACKWARDS["y"], 2, **arguments).fit(), expected)


def test_a_series_that_starts_late_is_caught_too():
    late = LEVELS["y"].mask(MONTHS < "2003-01")
    with pytest.warns(smp.TimeOrderWarning, match="diff=1"):
        smp.PivotalFPE(late[::-1].pct_change(fill_method=None), 2)


def test_a_formula_is_judged_by_the_terms_that_it_uses():
    data = BACKWARDS.assign(unused=BACKWARDS["x"].diff(), z=arma(150))
    for formula in (
        "y.diff()",
        "np.log(y).diff() ~ x.diff()",
        "z ~ z.shift(-3)",
        "z.shift(-1)",
    ):
        smp.PivotalFPE.from_formula(formula, data, 2)


def test_levels_whose_newest_value_is_not_yet_known_are_no_differences():
    levels = BACKWARDS.copy()
    levels.iloc[0] = np.nan
    smp.MultivariatePivotalFPE(levels, 2)
    smp.PivotalFPE(levels["y"] - 100, 2, diff=1)
    smp.PivotalFPE.from_formula("I(y - 100)", levels, 2, diff=1)
    smp.PivotalFPE.from_formula("I(y - 100).diff()", levels, 2)


def test_a_panel_marks_only_the_suspects():
    data = BACKWARDS.diff().assign(level=lambda table: 50 + table["x"], whole=arma(150))
    for table, options in (data, {}), (melt(data), LONG):
        with pytest.warns(smp.TimeOrderWarning, match="Series 'x', 'y' "):
            many = smp.fit_many(table, 2, **options)
        assert many.info["time_order"].tolist() == [True, True, False, False]
