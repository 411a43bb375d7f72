"""Simulated series, and the definitions written out slowly."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from sm_pivotal.core._batch import SampleBatch
from sm_pivotal.core.inference._fit import Fit
from sm_pivotal.data._rows import Rows
from sm_pivotal.data._terms import Terms
from sm_pivotal.models._settings import fit_settings

REFERENCE = Path(__file__).parent / "reference"


def reference(name):
    return pd.read_csv(REFERENCE / name)


def arma(nobs, ar=(1, -0.5), ma=(1,), seed=0, columns=None):
    shape = (nobs + 200,) if columns is None else (nobs + 200, columns)
    return lfilter(ma, ar, np.random.default_rng(seed).normal(size=shape), axis=0)[200:]


def monthly(nobs=120, seed=0):
    index = pd.date_range("2000-01-01", periods=nobs, freq="MS")
    return pd.Series(arma(nobs, seed=seed), index, name="sales")


def fit_in_one_batch(x, nlags, method, **options):
    """The fit of samples (runs, d, N) less their means, each with a seed of its own."""
    runs, dim, nobs = x.shape
    terms = Terms(Rows.numbered(nobs), "c")
    samples = SampleBatch(terms.remove(x), np.ones(dim), [terms] * runs)
    settings = fit_settings(method=method, progress=False, **options)(nobs)
    return Fit.of(samples, nlags, settings, seeds=range(runs))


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


def cosine_moments(x, nlags, count):
    """Autocovariances of rows x (n, d) and their K directions, from the whole pairs."""
    nobs = len(x)
    acov, directions = [], []
    for h in range(nlags + 1):
        products = x[h:, :, None] * x[: nobs - h, None, :]
        mean = np.nanmean(products, axis=0)
        stretch = (nobs - h) / np.isfinite(products).sum(axis=0)
        places = (np.arange(nobs - h) + h / 2 + 0.5) / nobs
        weights = np.sqrt(2) * np.cos(np.pi * np.outer(range(1, count + 1), places))
        centred = np.nan_to_num(products - mean)
        acov.append(mean * (nobs - h) / nobs)
        directions.append(np.tensordot(weights, centred, 1) * stretch / nobs)
    return np.array(acov), np.swapaxes(directions, 0, 1)


def forecast(acov, lag, horizon=1):
    """The best forecast's error variances and coefficients: the normal equations."""
    if not lag:
        return np.diag(acov[0]), None
    past = np.block(
        [
            [acov[j - i] if j >= i else acov[i - j].T for j in range(lag)]
            for i in range(lag)
        ]
    )
    cross = np.hstack(acov[horizon : horizon + lag])
    coefs = np.linalg.solve(past, cross.T).T
    return np.diag(acov[0] - coefs @ cross.T), coefs


def slow_measures(acov):
    """Every measure by lag, from autocovariances (L + 1, d, d)."""
    errors, coefs = zip(*(forecast(acov, lag) for lag in range(len(acov))), strict=True)
    errors = np.array(errors)
    total = errors.sum(axis=1)
    return {
        "errors": errors,
        "fpe": total,
        "rfpe": total[1:] / total[0],
        "ratio": total[1:] / total[:-1],
        "mean_rfpe": (errors[1:] / errors[0]).mean(axis=1),
        "pacf": np.array([c[0, -1] for c in coefs[1:]]),
        "acf": acov[1:, 0, 0] / acov[0, 0, 0],
    }


def slow_normalizers(x, nlags, count):
    """V of each measure, by central differences of the normal equations."""
    acov, directions = cosine_moments(x - np.nanmean(x, axis=0), nlags, count)
    ahead, behind = (
        [slow_measures(acov + step * d) for d in directions] for step in (1e-5, -1e-5)
    )
    return {
        name: np.sqrt(
            np.mean(
                [(a[name] - b[name]) ** 2 for a, b in zip(ahead, behind, strict=True)],
                0,
            )
        )
        / 2e-5
        for name in ahead[0]
    }


def far_values_matter(y, nlags):
    """Whether values ten IQRs out move R-squared by 0.1, or double the error."""
    lower, median, upper = np.quantile(y, [0.25, 0.5, 0.75])
    masked = np.where(np.abs(y - median) > 10 * (upper - lower), np.nan, y)
    errors = []
    for series in y, masked:
        acov = cosine_moments(series[:, None] - np.nanmean(series), nlags, 1)[0]
        errors.append([acov[0].item(), forecast(acov, nlags)[0].item()])
    (variance, error), (masked_variance, masked_error) = errors
    moved = abs(error / variance - masked_error / masked_variance)
    return moved > 0.1 or error > 2 * masked_error
