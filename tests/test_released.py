"""The numbers of release 0.1.0, seeded resampling included."""

import json

import pytest
from numpy.testing import assert_allclose
from released import FITS, RECORD, numbers


@pytest.mark.parametrize(("method", "normalizer"), FITS)
@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
def test_released_numbers_stay(method, normalizer):
    record = json.loads(RECORD.read_text())
    for name, values in numbers(method, normalizer).items():
        expected = record[f"{method} {normalizer} {name}"]
        # The law of W is summed in single precision, which differs by platform.
        assert_allclose(values, expected, rtol=1e-6, atol=1e-7, err_msg=name)
