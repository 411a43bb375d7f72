"""Time sm_pivotal against the statsmodels calls it stands beside, in one run.

Both sides go through their public interfaces, input checks included. Calls
alternate, and each side's median is reported. Memory is tracemalloc's peak.
"""

import argparse
import os
import platform
import statistics
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd
import statsmodels
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from statsmodels.tsa.stattools import acovf, levinson_durbin, pacf

import sm_pivotal as smp

Call = Callable[[], object]


def series(*shape: int) -> np.ndarray:
    """AR(1) series along the first axis."""
    noise = np.random.default_rng(0).standard_normal(shape[::-1])
    return lfilter([1], [1, -0.5], noise).T


def seconds(calls: list[Call], repeats: int) -> list[float]:
    """The median time of each call."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats):
        for call, record in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            record.append(time.perf_counter() - start)
    return [statistics.median(record) for record in times]


def peak(call: Call) -> int:
    """The most bytes that a call holds at once, beyond its input."""
    tracemalloc.start()
    call()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def intervals(x: np.ndarray, nlags: int) -> Call:
    return lambda: smp.PivotalPACF(x, nlags).fit().conf_int()


def panel(data: pd.DataFrame) -> Call:
    options = {"estimator": smp.PivotalPACF, "progress": False}
    return lambda: smp.fit_many(data, 20, **options).summary_frame()


def race(work: str, ours: Call, peer: Call, repeats: int, target: float) -> None:
    ours()  # the law of W is computed once in a process
    mine, theirs = seconds([ours, peer], repeats)
    print(
        f"{work:<38}{1e3 * mine:>10.2f}{1e3 * theirs:>12.2f}{theirs / mine:>9.2f}x"
        f"{target:>8.2f}x  {'met' if theirs / mine >= target else 'MISSED'}"
    )


def growth(work: str, small: Call, large: Call, repeats: int) -> None:
    before, after = seconds([small, large], repeats)
    ratios = after / before, peak(large) / peak(small)
    verdict = "met" if max(ratios) <= 12 else "MISSED"
    print(f"{work:<38}{ratios[0]:>9.1f}x{ratios[1]:>11.1f}x{'12x':>19}  {verdict}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shrink", type=int, default=1, help="divide the large sizes")
    shrink = parser.parse_args().shrink
    print(
        f"{platform.machine()}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, "
        f"numpy {np.__version__}, pandas {pd.__version__}, statsmodels "
        f"{statsmodels.__version__}"
    )
    first = seconds([smp.pivot_distribution], 1)[0]
    print(f"The law of W at first use: {1e3 * first:.0f} ms\n")
    short, long, longest = (series(n) for n in (1000, 10**6 // shrink, 10**7 // shrink))
    wide = pd.DataFrame(series(500, 10_000 // shrink))
    vector = pd.DataFrame(series(10**5 // shrink, 10))
    columns = wide.to_numpy().T.copy()

    print(f"{'work':<38}{'ours, ms':>10}{'peer, ms':>12}{'speed-up':>10}{'target':>9}")
    for x, nlags, repeats, target in (short, 30, 300, 3), (long, 40, 9, 50):
        race(
            f"PACF, N = {len(x):,}, {nlags} lags",
            intervals(x, nlags),
            lambda x=x, nlags=nlags: pacf(x, nlags, method="ywm", alpha=0.05),
            repeats,
            target,
        )
    race(
        f"PACF, N = {len(longest):,}, 40 lags",
        intervals(longest, 40),
        lambda: levinson_durbin(acovf(longest, fft=False, nlag=40), 40, isacov=True),
        7,
        1 / 1.5,
    )
    race(
        f"{len(columns):,} series of 500, 20 lags",
        panel(wide),
        lambda: [pacf(x, 20, method="ywm", alpha=0.05) for x in columns],
        3,
        25,
    )
    race(
        f"order, N = {len(vector):,}, 10 series, 12 lags",
        lambda: smp.MultivariatePivotalFPE(vector, 12).fit().select_order(0.2).order,
        lambda: VAR(vector).select_order(12),
        3,
        100,
    )
    share = peak(intervals(longest, 40)) / longest.nbytes
    print(f"\nPeak memory at N = {len(longest):,}: {share:.2f}x the input (target 3x)")
    model = smp.PivotalFPE(short[:200], 20)
    resample = seconds([lambda: model.fit("bootstrap", rng=0).conf_int()], 11)[0]
    print(
        "Bootstrap, N = 200, 20 lags, 999 resamples: "
        f"{1e3 * resample:.0f} ms (target 150)"
    )

    print(f"\n{'ten times the':<38}{'time':>10}{'memory':>12}{'target':>19}")
    growth(
        f"observations, from {len(long):,}",
        intervals(long, 40),
        intervals(longest, 40),
        9,
    )
    widest = pd.DataFrame(series(500, 100_000 // shrink))
    growth(f"series, from {len(columns):,}", panel(wide), panel(widest), 5)


if __name__ == "__main__":
    main()
