"""Requests that are too large are refused, and long ones announced, before any work."""

import ctypes
import tracemalloc
import warnings
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
from helpers import arma
from numpy.testing import assert_allclose

import sm_pivotal as smp
from sm_pivotal.core.prediction import _derivatives
from sm_pivotal.tools import _batches, _limits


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
        with pytest.raises(smp.LongRunWarning, match=r'roughly .*method="stable"'):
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
    model = smp.MultivariatePivotalFPE(arma(600, columns=60), 4)
    outcomes = []
    for largest in 2**18, 2**40:
        monkeypatch.setattr(_derivatives, "_LARGEST_GRADIENT", largest)
        tracemalloc.start()
        table = model.fit(normalizer="cosine").summary_frame()
        outcomes.append((table, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    assert_allclose(outcomes[0][0], outcomes[1][0], rtol=1e-10)
    assert outcomes[0][1] < outcomes[1][1] / 2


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


@pytest.mark.parametrize(
    ("membership", "folder", "file", "unlimited"),
    [
        ("0::/slurm/job_7/step_0", "", "memory.max", "max"),
        (
            "5:cpu:/other\n4:hugetlb,memory:/slurm/job_7/step_0\n0::/",
            "memory",
            "memory.limit_in_bytes",
            str(2**63 - 4096),
        ),
    ],
)
def test_the_limit_of_a_nested_group_counts(
    membership, folder, file, unlimited, tmp_path, monkeypatch
):
    for group, limit in {
        "slurm": "400000000",
        "slurm/job_7": "300000000",
        "slurm/job_7/step_0": unlimited,
        "other": "1000",
    }.items():
        (tmp_path / folder / group).mkdir(parents=True)
        (tmp_path / folder / group / file).write_text(f"{limit}\n")
    (tmp_path / "membership").write_text(f"{membership}\n")
    monkeypatch.setattr(_limits, "_CGROUP", tmp_path)
    monkeypatch.setattr(_limits, "_MEMBERSHIP", tmp_path / "membership")
    assert _limits._memory() == 3e8


def test_workers_are_counted_as_joblib_counts_them(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert [_batches._workers(n) for n in (None, -1, -2, 1, 3)] == [1, 1, 1, 1, 3]
    with joblib.parallel_config("threading", n_jobs=5):
        assert _batches._workers(None) == 5


def test_a_long_run_names_only_arguments_of_its_call(monkeypatch):
    monkeypatch.setattr(_limits, "_LONG", 0)
    check = smp.check_residuals(arma(200, (1,)))
    for call, advice in (
        (lambda: check.unused, "The unused share .* nlags"),
        (smp.PivotalFPE(arma(200)).fit, "The fit .* Fewer series or lags"),
        (lambda: smp.fit_many(arma(200, columns=3)), "The fits .* series or lags"),
    ):
        with pytest.raises(smp.LongRunWarning, match=advice) as caught:
            call()
        assert "reps" not in str(caught.value)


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


def test_a_limit_on_the_address_space_counts_what_is_mapped(monkeypatch, tmp_path):
    resource = pytest.importorskip("resource")
    pages = tmp_path / "statm"
    pages.write_text("1000 200 50 1 0 300 0\n")
    monkeypatch.setattr(_limits, "_PAGES", pages)
    monkeypatch.setattr(resource, "getrlimit", lambda _: (300_000_000, -1))
    assert _limits._memory() == 3e8 - 1000 * resource.getpagesize()
