"""Simulated series, and the definitions written out slowly."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.signal import lfilter


def reference(name):
    return pd.read_csv(Path(__file__).parent / "data" / name)


def arma(nobs, ar=(1, -0.5), ma=(1,), seed=0, columns=None):
    shape = (nobs + 200,) if columns is None else (nobs + 200, columns)
    return lfilter(ma, ar, np.random.default_rng(seed).normal(size=shape), axis=0)[200:]


def monthly(nobs=120, seed=0):
    index = pd.date_range("2000-01-01", periods=nobs, freq="MS")
    return pd.Series(arma(nobs, seed=seed), index, name="sales")


def assert_same(first, second, measure=None, tolerance=1e-9):
    """Two results have the same estimates, normalizers and intervals."""
    assert first.nobs == second.nobs
    assert_allclose(
        first.summary_frame(measure=measure),
        second.summary_frame(measure=measure),
        rtol=tolerance,
        atol=tolerance,
    )


def padded_errors(x, lag):
    """Sums of squared residuals of rows x (n, d) on their zero-padded lags."""
    zeros = np.zeros((lag, x.shape[1]))
    padded = np.vstack([zeros, x, zeros])
    target = padded[lag:]
    if lag:
        past = np.hstack([padded[lag - h : len(padded) - h] for h in range(1, lag + 1)])
        target = target - past @ np.linalg.lstsq(past, target, rcond=None)[0]
    return np.square(target).sum(axis=0)


def residuals(y, design):
    y, design = np.asarray(y, float), np.asarray(design, float)
    return y - design @ np.linalg.lstsq(design, y, rcond=None)[0]


def prose(printed):
    """Text without its line breaks."""
    return " ".join(str(printed).split())
