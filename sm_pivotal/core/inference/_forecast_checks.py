"""Signs that a comparison of forecasts misleads: a shifted forecast, or a few dates."""

import numpy as np

from .._typing import Array

EARLY, LATE = -1, 1
PAST_VALUES = 5  # that a forecast is regressed on
_FEWEST_DATES = 20  # for a search for shifts
_DATES_PER_SUSPECT = 25
_MOST_SUSPECTS = 4
# Shares of one variance in another.
_CLEARLY_LESS = 0.5
_NEXT_TO_NOTHING = 0.15
_ROUNDING = 1e-9


def deciding_dates(sizes: Array) -> Array:
    """The fewest dates that hold over half of ``sizes``, the differences in loss.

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
        to_next, error, to_previous, to_second = np.sum(distances**2, axis=1)
        # What is left of the forecast by regressions on the values up to one step after
        # the origin, up to the origin, and up to one and two steps before it.
        parts = self._news @ forecast
        residual = forecast - parts @ self._news
        left = residual @ residual + np.cumsum(np.append(0.0, parts[::-1] ** 2))
        after_origin, at_origin, before_origin, two_before = (
            left[:4] + _ROUNDING * error
        )

        # An old value can resemble the next one too, if they are of the same season.
        resembles_next = (
            to_next < _CLEARLY_LESS * error and at_origin > _CLEARLY_LESS * to_next
        )
        # A forecast that is merely good has an error that no actual value explains.
        knows_too_much = after_origin < min(
            _NEXT_TO_NOTHING * at_origin, _CLEARLY_LESS * error
        )
        if resembles_next or knows_too_much:
            return EARLY
        # Every forecast that leans on the last value resembles it. But its distance
        # from that value follows from the past, or is small, or changes slowly.
        resembles_previous = (
            to_previous < _CLEARLY_LESS * min(error, to_second)
            and at_origin
            > max(_CLEARLY_LESS * to_previous, _NEXT_TO_NOTHING**2 * error)
            and distances[2, 1:] @ distances[2, :-1] < _NEXT_TO_NOTHING * to_previous
        )
        ignores_origin = (
            before_origin - at_origin < _NEXT_TO_NOTHING * at_origin
            and before_origin < _NEXT_TO_NOTHING * two_before
            and to_previous < error
        )
        return LATE if resembles_previous or ignores_origin else 0

    def _centred(self, values: Array) -> Array:
        scaled = values[..., self._complete] / self._unit
        return scaled - scaled.mean(axis=-1, keepdims=True)
