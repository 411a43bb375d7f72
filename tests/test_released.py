"""The calls and numbers of every release, seeded resampling included."""

import json

import pytest
from numpy.testing import assert_allclose
from released import (
    FITS,
    METHODS,
    RECORD,
    SIGNATURES,
    check_numbers,
    further_check_numbers,
    numbers,
    option_numbers,
    sharp_numbers,
    signatures,
)


def assert_recorded(fit, tables):
    record = json.loads(RECORD.read_text())
    for name, values in tables.items():
        # The law of W is summed in single precision, which differs by platform.
        expected = record[f"{fit} {name}"]
        assert_allclose(values, expected, rtol=1e-6, atol=1e-7, err_msg=name)


@pytest.mark.parametrize(("method", "normalizer"), FITS)
@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
@pytest.mark.filterwarnings("ignore::sm_pivotal.LevelShiftWarning")
def test_released_numbers_stay(method, normalizer):
    assert_recorded(f"{method} {normalizer}", numbers(method, normalizer))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
def test_released_options_stay(method):
    assert_recorded(f"{method} options", option_numbers(method))


def test_released_estimates_of_sharp_stay():
    assert_recorded("sharp cosine", sharp_numbers())


def test_released_checks_stay():
    assert_recorded("any", check_numbers() | further_check_numbers())


def test_released_calls_still_bind():
    now = signatures()
    for name, before in json.loads(SIGNATURES.read_text()).items():
        assert all(parameter in now[name] for parameter in before), name
        positional = [p for p in before if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(positional)] == positional, name
        added = [p for p in now[name] if p not in before]
        assert all(default is not None for _, _, default in added), name
