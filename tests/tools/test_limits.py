"""Requests that are too large are refused, and long ones announced, before any work."""

import ctypes
import tracemalloc
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import arma
from numpy.testing import assert_allclose

import sm_pivotal as smp
from sm_pivotal.core.prediction import _derivatives
from sm_pivotal.tools import _limits


def test_stated_limits_name_their_argument():
    with pytest.raises(ValueError, match=r"reps must be .* to 5000000"):
        smp.PivotalFPE(arma(50)).fit("bootstrap", reps=10**7)
    long = arma(250_000)
    with pytest.raises(ValueError, match=r"nlags must be .* to 50000"):
        smp.PivotalFPE(long, 60_000)
    with pytest.raises(ValueError, match=r"horizons must be .* to 100000"):
        smp.PivotalFPE(long, 1).fit().by_horizon(110_000)
    with pytest.raises(ValueError, match="at most 2,000 series"):
        smp.MultivariatePivotalFPE(arma(12, columns=2001))


def test_what_exceeds_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(_limits, "_memory", lambda: 1e9)
    with pytest.raises(ValueError, match=r"1\.0 GB are available\. Lower reps"):
        smp.PivotalFPE(arma(100), 20).fit("bootstrap", reps=10**6)
    with pytest.raises(ValueError, match="Lower nlags, grid or the number of series"):
        smp.MultivariatePivotalFPE(arma(3000, columns=200), 12).fit("sharp")
    with pytest.raises(ValueError, match="Lower horizons or lag"):
        smp.PivotalFPE(arma(40_000), 1000).fit().by_horizon(10_000)


def test_a_long_run_is_announced_before_it_starts(monkeypatch):
    monkeypatch.setattr(_limits, "_memory", lambda: 1e12)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(smp.LongRunWarning, match=r"roughly .*normalizer"):
            smp.MultivariatePivotalFPE(arma(1000, columns=200), 4).fit("sharp")


@pytest.mark.parametrize("normalizer", ["l1", "cosine"])
def test_memory_grows_in_proportion_to_the_horizons(normalizer):
    res, peaks = smp.PivotalFPE(arma(25_000), 4).fit(normalizer=normalizer), []
    for horizons in 2000, 4000:
        tracemalloc.start()
        res.by_horizon(horizons)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2.2 * peaks[0]
    assert peaks[1] < 8 * 4000**2 / 2


def test_long_calls_show_their_progress(growth, capsys):
    res = smp.MultivariatePivotalFPE(growth, 2).fit("sharp", reps=19, progress=True)
    for call, unit in (
        (res.gain_table, "resamples"),
        (lambda: res.ccf("realgdp", "realinv"), "resamples"),
        (lambda: res.gain("realgdp").by_horizon(3), "tests"),
        (res.test_break, "resamples"),
        (lambda: res.rolling(100, step=50), "windows"),
    ):
        capsys.readouterr()
        call()
        assert unit in capsys.readouterr().err


def test_many_series_get_the_same_derivatives_in_less_memory(monkeypatch):
    model, found = smp.MultivariatePivotalFPE(arma(600, columns=60), 4), []
    for largest in 2**18, 2**40:
        monkeypatch.setattr(_derivatives, "_LARGEST_GRADIENT", largest)
        tracemalloc.start()
        table = model.fit(normalizer="cosine").summary_frame()
        found.append((table, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    assert_allclose(found[0][0], found[1][0], rtol=1e-10)
    assert found[0][1] < found[1][1] / 2


def test_long_batches_are_announced_before_they_start():
    wide = smp.MultivariatePivotalFPE(arma(5000, columns=60), 4).fit()
    long = smp.PivotalFPE(arma(100_000), 4).fit("sharp")
    for call, advice in (
        (wide.test_break, "Fewer series or lags"),
        (lambda: long.rolling(5000, step=1), "larger step"),
        (lambda: smp.fit_many(arma(200, columns=30_000), method="sharp"), "reps"),
    ):
        with pytest.raises(smp.LongRunWarning, match=advice):
            call()


def test_windows_with_a_regressor_are_not_all_held_at_once():
    res = smp.PivotalFPE(arma(4000), 2, exog=arma(4000, seed=1)).fit()
    tracemalloc.start()
    windows = len(res.rolling(3000).params)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000 * windows / 3


@pytest.mark.parametrize("file", ["memory.max", "memory/memory.limit_in_bytes"])
def test_a_containers_limit_counts(file, tmp_path, monkeypatch):
    (tmp_path / "memory").mkdir()
    (tmp_path / file).write_text("300000000\n")
    monkeypatch.setattr(_limits, "_CGROUP", tmp_path)
    assert _limits._memory() == 3e8


def test_the_memory_of_windows_counts(monkeypatch):
    def fill(status):
        assert status[0] == ctypes.sizeof(status)
        status[1] = 300_000_000

    library = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", library, raising=False)
    assert _limits._memory() == 3e8


def test_all_lags_of_a_long_ccf_draw_no_warning_of_a_long_run():
    x, y = np.random.default_rng(0).standard_normal((2, 500_000))
    values, limits = smp.ccf(x, y, alpha=0.05)  # a warning would be an error here
    assert values[0] == pytest.approx(np.corrcoef(x, y)[0, 1])
    assert limits[0, 1] - limits[0, 0] < 0.02
