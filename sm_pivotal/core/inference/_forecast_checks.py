"""Signs that a comparison of forecasts misleads: a shifted forecast, or a few dates."""

from typing import NamedTuple

import numpy as np

from .._typing import Array

EARLY, LATE = -1, 1
PAST_VALUES = 5  # that a forecast is regressed on
_FEWEST_DATES = 20  # for a search for shifts
_DATES_PER_SUSPECT = 25
_MOST_SUSPECTS = 4
# The share of their sum, and the multiple of their mean, of a far-out difference.
_FAR_SHARE = 0.3
_FAR_MEANS = 20
# Shares of one variance in another.
_MOST = 0.7
_CLEARLY_LESS = 0.5
_LITTLE = 0.15
_SLIGHT = 0.005
_ROUNDING = 1e-9


def deciding_dates(model: Array, benchmark: Array) -> Array:
    """The few dates that decide the ratio of two losses (N,), if there are such.

    They hold most of the absolute differences; or one that is far out holds most of the
    net difference; or they hold most of both losses, and so draw the ratio towards 1.
    """
    sizes = model - benchmark
    net_difference = abs(sizes.sum())
    np.abs(sizes, out=sizes)
    if (dates := _dominant_dates(sizes)).size:
        return dates
    largest = np.argmax(sizes, keepdims=True)
    far_out = sizes[largest] > sizes.sum() * max(_FAR_SHARE, _FAR_MEANS / len(sizes))
    if far_out and sizes[largest] > net_difference / 2:
        return largest
    return _dominant_dates(np.add(model, benchmark, out=sizes))


def _dominant_dates(sizes: Array) -> Array:
    """The fewest dates that hold over half of the sum of ``sizes``.

    There are none unless one date does, or in a long backtest up to four: a crash and
    its rebound would otherwise hide each other.
    """
    most = min(max(len(sizes) // _DATES_PER_SUSPECT, 1), _MOST_SUSPECTS)
    half = sizes.sum() / 2
    if most * sizes.max() <= half:
        return np.empty(0, int)
    largest = np.argpartition(sizes, -most)[-most:]
    largest = largest[np.argsort(-sizes[largest])]
    enough = np.cumsum(sizes[largest]) > half
    return largest[: np.argmax(enough) + 1] if enough.any() else largest[:0]


class _Fits(NamedTuple):
    """Sums of squares of a centred forecast f[t] of y[t], at the horizon h.

    Attributes
    ----------
    to_next, error, to_previous, to_second : float
        Of its distances from y[t + 1], y[t], y[t - 1] and y[t - 2].
    after_origin, at_origin, before_origin, two_before : float
        Of what is left by a regression on the values up to t - h + 1, up to the origin
        t - h, and up to one and two steps before that.
    """

    to_next: float
    error: float
    to_previous: float
    to_second: float
    after_origin: float
    at_origin: float
    before_origin: float
    two_before: float


class ShiftSearch:
    """Tells whether forecasts f[t] of y[t] look labelled a step ``EARLY`` or ``LATE``.

    There are two signs. A forecast that knows much resembles the value that it was
    meant for. And a model's forecast is nearly a function of the values up to its
    origin, which reacts to the last of them.

    Parameters
    ----------
    around : ndarray
        y[t + 1], y[t], y[t - 1] and y[t - 2], (4, N), with NaN where there is none.
    past : ndarray
        y[t - h + 1], y[t - h] and so on, (PAST_VALUES + 1, N). The first of them was
        not yet known at the origin.
    """

    def __init__(self, around: Array, past: Array) -> None:
        self._complete = ~np.isnan(np.vstack([around, past])).any(axis=0)
        self._usable = self._complete.sum() >= _FEWEST_DATES
        if self._usable:
            self._unit = np.abs(around[:, self._complete]).max() or 1.0
            self._around = self._centred(around)
            # Each vector of the basis is the news in a value, from the oldest on.
            self._news = np.linalg.qr(self._centred(past)[::-1].T)[0].T

    def __call__(self, forecast: Array) -> int:
        """The direction in which a forecast (N,) looks shifted; 0 if it does not."""
        if not self._usable:
            return 0
        forecast = self._centred(forecast)
        distances = self._around - forecast
        parts = self._news @ forecast
        residual = forecast - parts @ self._news
        squares = np.sum(distances**2, axis=1)
        left = residual @ residual + np.cumsum(np.append(0.0, parts[::-1] ** 2))
        fits = _Fits(*squares, *(left[:4] + _ROUNDING * squares[1]))
        if _resembles_next(fits) or _reacts_too_soon(fits):
            return EARLY
        if _resembles_previous(fits, distances[2]) or _ignores_origin(fits):
            return LATE
        return 0

    def _centred(self, values: Array) -> Array:
        scaled = values[..., self._complete] / self._unit
        return scaled - scaled.mean(axis=-1, keepdims=True)


def _resembles_next(fits: _Fits) -> bool:
    """An old value of the same season can do so too, but that follows from the past."""
    unexplained = fits.at_origin > _CLEARLY_LESS * fits.to_next
    return fits.to_next < _CLEARLY_LESS * fits.error and unexplained


def _resembles_previous(fits: _Fits, distances: Array) -> bool:
    """Whether the forecast is y[t - 1] plus noise, which is its ``distances`` from it.

    Every forecast that leans on the last value resembles it. But then the distances
    follow from the past, are slight, change slowly as a drift does, or arise on a few
    dates, as after a crash.
    """
    return bool(
        fits.to_previous < _CLEARLY_LESS * min(fits.error, fits.to_second)
        and fits.at_origin > max(_MOST * fits.to_previous, _SLIGHT * fits.error)
        and distances[1:] @ distances[:-1] < _LITTLE * fits.to_previous
        and not _dominant_dates(distances**2).size
    )


def _reacts_too_soon(fits: _Fits) -> bool:
    """Whether the value after the origin explains the forecast, and its error too.

    A forecast that is merely good has an error that no actual value explains.
    """
    return fits.after_origin < min(_LITTLE * fits.at_origin, _CLEARLY_LESS * fits.error)


def _ignores_origin(fits: _Fits) -> bool:
    """Whether the last value that the forecast follows is the one before the origin."""
    return (
        fits.before_origin - fits.at_origin < _LITTLE * fits.at_origin
        and fits.before_origin < _LITTLE * fits.two_before
        and fits.to_previous < fits.error
    )
