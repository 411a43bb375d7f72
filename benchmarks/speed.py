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
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import statsmodels
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy.signal import lfilter
from statsmodels.tsa.api import ARIMA, VAR
from statsmodels.tsa.stattools import (
    acovf,
    diebold_mariano_test,
    levinson_durbin,
    pacf,
    pacf_burg,
)

import sm_pivotal as smp
from sm_pivotal.core.inference._schemes import COSINE as COSINE_SCHEME
from sm_pivotal.core.moments._moments import Moments
from sm_pivotal.data import _stationarity
from sm_pivotal.models import _base

Call = Callable[[], object]
COSINE = {"normalizer": "cosine"}
SHARP = {"method": "sharp"}
BURG = {"estimates": "burg"}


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


def intervals(x: np.ndarray, nlags: int, **options: str) -> Call:
    return lambda: smp.PivotalPACF(x, nlags).fit(**options).conf_int()


def fit_panel(data: pd.DataFrame, **options: str) -> smp.PanelResults:
    return smp.fit_many(data, 20, estimator=smp.PivotalPACF, progress=False, **options)


def panel(data: pd.DataFrame, **options: str) -> Call:
    return lambda: fit_panel(data, **options).summary_frame()


def theirs(x: np.ndarray, nlags: int) -> Call:
    return lambda: pacf(x, nlags, method="ywm", alpha=0.05)


def repeat(call: Call, times: int) -> None:
    for _ in range(times):
        call()


def race(work: str, ours: dict[str, Call], peer: Call, repeats: int) -> None:
    """Each of our variants against one peer."""
    *times, other = seconds([*ours.values(), peer], repeats)
    for variant, mine in zip(ours, times, strict=True):
        name = f"{work}{', ' * bool(variant)}{variant}"
        print(f"{name:<52}{1e3 * mine:>10.2f}{1e3 * other:>11.2f}{other / mine:>9.2f}x")


def growth(work: str, small: Call, large: Call, repeats: int) -> None:
    before, after = seconds([small, large], repeats)
    ratios = after / before, peak(large) / peak(small)
    print(f"{work:<52}{ratios[0]:>9.1f}x{ratios[1]:>10.1f}x")


def kept(call: Call) -> int:
    """The bytes that a call's result holds on to."""
    tracemalloc.start()
    result = call()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del result
    return size


def against_statsmodels(shrink: int) -> None:
    short, long, longest = (series(n) for n in (1000, 10**6 // shrink, 10**7 // shrink))
    wide = pd.DataFrame(series(500, 10_000 // shrink))
    vector = pd.DataFrame(series(10**5 // shrink, 10))
    columns = wide.to_numpy().T.copy()
    ours = {"": intervals(short, 30), "cosine": intervals(short, 30, **COSINE)}
    race("PACF, N = 1,000, 30 lags", ours, theirs(short, 30), 300)
    loops = [partial(repeat, call, 20) for call in (*ours.values(), theirs(short, 30))]
    race(
        "the same 20 times in a row",
        dict(zip(ours, loops, strict=False)),
        loops[-1],
        30,
    )
    ours = {"": intervals(long, 40), "sharp": intervals(long, 40, **SHARP)}
    race(f"PACF, N = {len(long):,}, 40 lags", ours, theirs(long, 40), 9)
    race(
        f"PACF, N = {len(longest):,}, 40 lags, against acovf",
        {"": intervals(longest, 40)},
        lambda: levinson_durbin(acovf(longest, fft=False, nlag=40), 40, isacov=True),
        7,
    )
    race(
        f"{len(columns):,} series of 500, 20 lags",
        {"": panel(wide), "cosine": panel(wide, **COSINE)},
        lambda: [theirs(x, 20)() for x in columns],
        3,
    )
    model = smp.MultivariatePivotalFPE
    race(
        f"order, N = {len(vector):,}, 10 series, 12 lags",
        {"": lambda: model(vector, 12).fit().select_order(0.2).order},
        lambda: VAR(vector).select_order(12),
        3,
    )


def backtest(nobs: int) -> tuple[pd.Series, pd.DataFrame]:
    """A series by the minute, and ten models' forecasts of it."""
    values = series(nobs, 11)
    actual = pd.Series(values[:, 0], pd.date_range("2000", periods=nobs, freq="min"))
    return actual, pd.DataFrame(values[:, :1] + values[:, 1:], actual.index)


def comparison(actual: pd.Series, models: pd.DataFrame) -> Call:
    return lambda: smp.compare_forecasts(actual, models).summary_frame()


def forecasts(shrink: int) -> None:
    actual, models = backtest(10**5 // shrink)
    naive = actual.shift().bfill()
    race(
        f"10 forecasts of {len(actual):,}, against Diebold-Mariano",
        {"": comparison(actual, models)},
        lambda: [diebold_mariano_test(actual, models[name], naive) for name in models],
        15,
    )
    larger = comparison(*backtest(10 * len(actual)))
    growth("ten times the rows: time, memory", comparison(actual, models), larger, 3)


def sharp(shrink: int) -> None:
    """The speed-ups here are the inverses of the ratios in the manual."""
    for nobs in 200, 1000, 9000 // min(shrink, 4):
        x = series(nobs)
        ours, repeats = {"": intervals(x, 20, **SHARP)}, max(21 // shrink, 1)
        race(f"sharp, N = {nobs:,}, against ARIMA(1, 0, 1)", ours, arima(x), repeats)
        reps = smp.PivotalPACF(x, 20).fit("sharp")._fit.resamples
        peer = partial(stationary_bootstrap, x, max(reps // shrink, 9))
        race(f"the same against arch, {reps} resamples", ours, peer, 1)
    x = series(5000 // min(shrink, 4))
    model = smp.PivotalFPE(x, 22)
    ours = {"": lambda: model.fit("sharp", progress=False).by_horizon(250).conf_int()}
    race(f"250 horizons, N = {len(x):,}, against the ARIMA", ours, arima(x), 3)
    joint = smp.MultivariatePivotalFPE(series(300, 10), 4)
    fit = partial(joint.fit, "sharp", reps=max(999 // shrink, 19), progress=False)
    race("gain_table, 10 series, against the fit", {"": fit().gain_table}, fit, 3)
    wide = pd.DataFrame(series(200, 1000 // shrink))
    loop = [intervals(wide[name], 20, **SHARP) for name in wide]
    work = f"sharp, {wide.shape[1]:,} series of 200, against a loop"
    race(work, {"": panel(wide, **SHARP)}, lambda: [call() for call in loop], 1)


def panel_horizons(shrink: int) -> None:
    levels = pd.DataFrame(series(200, 1000 // shrink).cumsum(axis=0))

    def together() -> object:
        many = smp.fit_many(levels, diff=1, progress=False)
        return many.by_horizon(12, levels=True).summary_frame()

    def one_by_one() -> object:
        fits = (smp.PivotalFPE(levels[name], diff=1).fit() for name in levels)
        return [res.by_horizon(12, levels=True).summary_frame() for res in fits]

    work = f"12 horizons, {levels.shape[1]:,} series of 200, against a loop"
    race(work, {"": together}, one_by_one, 3)


def burg(shrink: int) -> None:
    short, long = series(1000), series(10**6 // shrink)
    for x in series(200), short, series(9000 // min(shrink, 4)):
        ours, peer = (intervals(x, 20, **SHARP, **options) for options in (BURG, {}))
        work = f"Burg, sharp, N = {len(x):,}, against Yule-Walker"
        race(work, {"": ours}, peer, max(21 // shrink, 1))
    fit = partial(smp.MultivariatePivotalFPE(series(200, 3), 4).fit, "sharp")
    race("the same, 3 series of 200", {"": partial(fit, **BURG)}, fit, 3)
    ours = intervals(short, 30, **BURG)
    race("Burg, N = 1,000, against the default", {"": ours}, intervals(short, 30), 300)
    work = f"Burg, N = {len(long):,}, against pacf_burg"
    race(work, {"": intervals(long, 40, **BURG)}, partial(pacf_burg, long, 40), 5)


def warnings_cost(shrink: int) -> None:
    """A default fit, with and without the screen behind each of two warnings."""
    screens = {
        "ends": mock.patch.object(_base, "end_effects", lambda fit: None),
        "level": mock.patch.object(_stationarity, "_stepped", lambda *_: False),
    }
    for x, repeats in (series(1000), 1500), (series(10**6 // shrink), 200):
        for name, patch in screens.items():
            call, pairs = intervals(x, 30), []
            for _ in range(max(repeats // shrink, 1)):
                with patch:
                    without = seconds([call, call], 1)[1]
                pairs.append(seconds([call, call], 1)[1] / without)
            share = statistics.median(pairs) - 1
            print(f"The screen of the {name} adds {share:.1%} at N = {len(x):,}")


def arima(x: np.ndarray) -> Call:
    return lambda: ARIMA(x, order=(1, 0, 1)).fit()


def stationary_bootstrap(x: np.ndarray, reps: int) -> object:
    block = optimal_block_length(x)["stationary"].iloc[0]
    resamples = StationaryBootstrap(block, x, seed=0)
    return resamples.conf_int(lambda y: pacf(y, 20, "ldb"), reps, "percentile")


def against_ourselves(shrink: int) -> None:
    x, count = series(1199), 1000 // shrink
    res = smp.PivotalFPE(x[: count + 199], 4).fit()
    fits = [partial(smp.PivotalFPE, x[i : i + 200], 4) for i in range(count)]
    race(
        f"{count:,} windows of 200, against a loop of fits",
        {"": lambda: res.rolling(200).conf_int()},
        lambda: [model().fit().conf_int(measure="rsquared") for model in fits],
        5,
    )
    res = smp.PivotalPACF(x[:200], 24).fit()
    after = {"cutoff": res.cutoff, "ar_order": res.ar_order}
    race("against a fit, 24 lags", after, intervals(x[:200], 24), 300)
    times = pd.date_range("2000", periods=10**6 // shrink, freq="min")
    for layout in "%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M":
        y = pd.Series(series(len(times)), times.strftime(layout))
        race(
            f"labels {layout}, against to_datetime",
            {"": lambda y=y: smp.PivotalPACF(y)},
            lambda y=y, layout=layout: pd.to_datetime(y.index, format=layout),
            3,
        )


def derivatives(shrink: int) -> None:
    """The analytic derivatives of the forecasts, against plain finite differences."""
    for count, dim, nlags, lag in (600, 1, 20, 0), (200, 3, 4, 0), (200, 1, 30, 8):
        x = series(200, dim, max(count // shrink, 2)).T

        like = smp.MultivariatePivotalFPE(x[0].T, nlags)._sample.as_batch()

        def solve(analytic: bool, x=x, like=like, nlags=nlags, lag=lag) -> object:
            moments = COSINE_SCHEME.replicate(x, nlags, 20, like)
            if not analytic:
                moments = Moments(moments.acov, moments.weights)
            return moments.multistep_errors(lag) if lag else moments.errors

        work = f"derivatives, {len(x)} x {dim} series, {'horizons' if lag else 'lags'}"
        race(work, {"": partial(solve, True)}, partial(solve, False), 9)


def scaling(shrink: int) -> None:
    long, longest = (series(n // shrink) for n in (10**6, 10**7))
    wide, widest = (pd.DataFrame(series(500, n // shrink)) for n in (10**4, 10**5))
    few, more = (
        pd.DataFrame(series(200, max(n // shrink, n // 30))) for n in (30, 300)
    )
    print(f"\n{'ten times the':<52}{'time':>10}{'memory':>11}")
    for name, options in ("default", {}), ("sharp", SHARP), ("Burg", BURG):
        calls = [intervals(x, 40, **options) for x in (long, longest)]
        growth(f"observations, from {len(long):,}, {name}", *calls, 5)
    for rows in 10**4 // shrink, 10**5 // shrink:
        calls = [
            partial(smp.ccf, *series(n, 2).T, alpha=0.05) for n in (rows, 10 * rows)
        ]
        growth(f"rows of ccf, from {rows:,}, all lags", *calls, 3)
    growth(f"series, from {wide.shape[1]:,}, default", panel(wide), panel(widest), 5)
    calls = [panel(data, **SHARP) for data in (few, more)]
    growth(f"series, from {few.shape[1]:,}, sharp", *calls, 1)
    print()
    for name, options in ("default", {}), ("sharp", SHARP):
        share = peak(intervals(longest, 40, **options)) / longest.nbytes
        print(f"Peak memory at N = {len(longest):,}, {name}: {share:.2f}x the input")
    for method in "sharp", "bootstrap":
        size = kept(partial(fit_panel, few, method=method)) / few.shape[1]
        print(f"Kept for each series of 200, {method}: {size / 1e3:.0f} kB")


PARTS = {
    "statsmodels": against_statsmodels,
    "forecasts": forecasts,
    "sharp": sharp,
    "burg": burg,
    "panel-horizons": panel_horizons,
    "ourselves": against_ourselves,
    "derivatives": derivatives,
    "scaling": scaling,
    "warnings": warnings_cost,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shrink", type=int, default=1, help="divide the large sizes")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="run only these parts")
    arguments = parser.parse_args()
    print(
        f"{platform.machine()}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, "
        f"numpy {np.__version__}, pandas {pd.__version__}, statsmodels "
        f"{statsmodels.__version__}"
    )
    first = seconds([smp.pivot_distribution], 1)[0]
    print(f"The law of W at first use: {1e3 * first:.0f} ms\n")
    print(f"{'work':<52}{'ours, ms':>10}{'peer, ms':>11}{'speed-up':>10}")
    for name in arguments.only or PARTS:
        PARTS[name](arguments.shrink)


if __name__ == "__main__":
    main()
