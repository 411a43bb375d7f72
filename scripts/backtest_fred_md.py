"""Measure ``compare_forecasts`` on real backtests, beside statsmodels' test.

The data are FRED-MD (McCracken and Ng, Federal Reserve Bank of St. Louis), as two CSV
files: the levels, with a first column of months such as 1959-01; and each series'
transformation, in words such as "log-diff" or "log-2nd-diff".

Each series is forecast by a direct autoregression on its last four changes, fitted to
the latest 120 months, and by the naive forecast. The autoregression's errors are then
scaled so that both are equally accurate over 1985 to 2019. Windows of that span, read
round in a circle, thus have a true ratio of 1 on average.
"""

import argparse
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

import sm_pivotal as smp
from sm_pivotal.simulation._forecast_studies import rejection_rates

LAGS = 4
FITTED_MONTHS = 120
HORIZONS = 1, 6, 12
WINDOWS = 48, 120
CALM = slice("1985-01", "2019-12")


def targets(levels: pd.DataFrame, transformations: pd.Series) -> Iterator[pd.Series]:
    """Each complete series from 1970 on, one difference short of stationary."""
    levels = levels.set_axis(pd.PeriodIndex(levels.index, freq="M"))
    for name, series in levels.loc["1970":"2022"].dropna(axis=1).items():
        transformation = transformations[name]
        if "log" in transformation:
            series = np.log(series)
        if "2nd" in transformation or "pct" in transformation:
            series = series.diff().dropna()
        yield series


def autoregression(y: pd.Series, horizon: int) -> pd.Series:
    """The rolling forecasts, labelled by the month that they forecast."""
    changes = sliding_window_view(np.diff(y), LAGS)[:-horizon]
    design = np.column_stack([np.ones(len(changes)), changes])
    at_origin = y.to_numpy()[LAGS:-horizon]
    growth = y.to_numpy()[LAGS + horizon :] - at_origin
    # A fit uses only the rows whose outcome was known at the forecast's origin.
    windows = sliding_window_view(design, FITTED_MONTHS, axis=0)[:-horizon]
    outcomes = sliding_window_view(growth, FITTED_MONTHS)[:-horizon, :, None]
    coefs = np.linalg.solve(windows @ windows.swapaxes(1, 2), windows @ outcomes)
    used = slice(-len(coefs), None)
    forecast = at_origin[used] + np.sum(design[used] * coefs[..., 0], axis=1)
    return pd.Series(forecast, y.index[used], name="AR")


def sizes(series: list[pd.Series], horizon: int) -> dict[tuple[int, int], dict]:
    """How often each test rejects in the windows, which start a year apart."""
    losses = []
    for y in series:
        model = (y - autoregression(y, horizon))[CALM].to_numpy() ** 2
        naive = y.diff(horizon)[CALM].to_numpy() ** 2
        losses.append([model / model.mean(), naive / naive.mean()])
    rates = {}
    for nobs in WINDOWS:
        circle = np.pad(losses, [(0, 0), (0, 0), (0, nobs - 1)], mode="wrap")
        windows = sliding_window_view(circle, nobs, axis=-1)[:, :, ::12]
        model, naive = windows.swapaxes(0, 1).reshape(2, -1, nobs)
        varies = naive.any(axis=1)  # an interest rate can stand still for years
        rates[horizon, nobs] = rejection_rates(
            model[varies], naive[varies], nobs / horizon, horizon
        )
    return rates


def alarms(y: pd.Series, horizon: int) -> dict[str, bool]:
    """Which warnings an honest backtest gets, and which a shifted one."""
    forecast = autoregression(y, horizon)

    def warns(forecast: pd.Series, words: str) -> bool:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            smp.compare_forecasts(y, forecast, horizon=horizon)
        return any(words in str(warning.message) for warning in caught)

    decade = forecast["2010":"2019"]
    return {
        "few dates, 2010-2019": warns(decade, "differences in loss"),
        "few dates, 2013-2022": warns(forecast["2013":], "differences in loss"),
        "shift, honest": warns(decade, "shifted"),
        "shift, early": warns(decade.shift(-1), "shifted"),
        "shift, late": warns(decade.shift(1), "shifted"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels")
    parser.add_argument("transformations")
    args = parser.parse_args()
    levels = pd.read_csv(args.levels, index_col=0)
    transformations = pd.read_csv(args.transformations, index_col=0).iloc[:, 0]
    series = list(targets(levels, transformations))
    rates = {}
    for horizon in HORIZONS:
        rates |= sizes(series, horizon)
    print(f"{len(series)} series. Rejections of 5% tests, by horizon and window:")
    print(pd.DataFrame(rates).T.round(3))
    shares = {h: pd.DataFrame(alarms(y, h) for y in series).mean() for h in HORIZONS}
    print("Share of the series with a warning, by horizon:")
    print(pd.DataFrame(shares).round(3))


if __name__ == "__main__":
    main()
