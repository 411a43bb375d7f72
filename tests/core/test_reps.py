"""How many resamples ``"sharp"`` draws."""

import inspect
import pickle
import re

import pytest
from helpers import arma, assert_same

import sm_pivotal as smp


def drawn(res):
    return re.search(r"Resamples:\s+(\w+)", str(res.summary()))[1]


@pytest.mark.parametrize(
    ("nobs", "expected"),
    [(250, "999"), (400, "624"), (1000, "499"), (9999, "499"), (10_000, "none")],
)
def test_the_default_draws_at_least_499(nobs, expected):
    assert drawn(smp.PivotalACF(arma(nobs), 1).fit("sharp")) == expected


@pytest.mark.parametrize("reps", [99, 250, 999, 2999])
def test_a_number_that_is_passed_is_drawn_in_full(reps):
    assert drawn(smp.PivotalACF(arma(1000), 1).fit("sharp", reps=reps)) == str(reps)


def test_too_few_for_the_tails_are_raised():
    model = smp.PivotalACF(arma(200), 2)
    assert drawn(model.fit("sharp", reps=19)) == "99"
    assert_same(model.fit("sharp", reps=19), model.fit("sharp", reps=99), tolerance=0)
    assert drawn(model.fit("bootstrap", reps=39)) == "39"


def test_only_the_number_drawn_sets_the_limits():
    model = smp.PivotalFPE(arma(1000), 2)
    assert_same(model.fit("sharp"), model.fit("sharp", reps=499), tolerance=0)


@pytest.mark.parametrize(("options", "expected"), [({}, 499), ({"reps": 999}, 999)])
def test_panels_horizons_windows_and_contrasts_inherit_it(options, expected):
    data = {"a": arma(600), "b": arma(600, seed=1)}
    same = {"method": "sharp", "reps": expected}
    many = smp.fit_many(data, 1, method="sharp", **options)
    assert many.summary_frame().equals(smp.fit_many(data, 1, **same).summary_frame())
    res = pickle.loads(
        pickle.dumps(smp.PivotalFPE(data["a"], 1).fit("sharp", **options))
    )
    assert drawn(res.by_horizon(2)) == str(expected)
    windows = smp.PivotalFPE(data["a"], 1).fit(**same).rolling(550, step=50)
    assert res.rolling(550, step=50).conf_int().equals(windows.conf_int())
    default = smp.PivotalFPE(data["b"], 1).fit("sharp")
    assert drawn(default.contrast(res)) == str(expected)


def test_the_default_prints_as_999_and_stays_the_default_when_pickled():
    default = inspect.signature(smp.PivotalACF.fit).parameters["reps"].default
    assert repr(default) == "999"
    sent = pickle.loads(pickle.dumps(default))
    assert drawn(smp.PivotalACF(arma(600), 1).fit("sharp", reps=sent)) == "499"
