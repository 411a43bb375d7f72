"""The scales on which ``"sharp"`` forms its pivots.

On each, an estimate's standard error depends little on the true value: the arcsine of a
correlation, the arcsine of the root of a share, and the logarithm of a variance.
"""

import numpy as np

from .._typing import Array
from ._law import TINY, Estimate, in_normalizers


class Scale:
    """A monotone map from a measure to z, set up for the estimates at hand.

    This class is the identity. Its ``coordinate`` is the quantity that resamples
    estimate: the measure itself, or the root of a share.

    Attributes
    ----------
    centre, spread : ndarray
        The estimate and its self-normalizer on this scale, (..., n).
    rising : bool
        Whether z rises with the measure.
    folded : ndarray or bool
        Where the measure is the square of one number, whose sign is lost.
    """

    rising = True
    folded: Array | bool = False

    def __init__(self, coordinate: Estimate) -> None:
        self.centre, self.spread = self.of_estimates(coordinate)

    def of_estimates(self, coordinate: Estimate) -> Estimate:
        """Estimates on this scale, with V by the delta method."""
        return coordinate

    def of_truths(self, coordinate: Array) -> Array:
        """True values of the coordinate on this scale."""
        return self.forward(coordinate)

    def pivots(self, coordinate: Estimate, truths: Array) -> Array:
        """The pivots of resamples, given their true values on this scale."""
        value, spread = self.of_estimates(coordinate)
        return in_normalizers(value - truths, spread)

    def forward(self, values: Array) -> Array:
        """z, from true values of the measure."""
        return values

    def inverse(self, z: Array) -> Array:
        """True values of the measure, from z."""
        return z


class LogScale(Scale):
    """For a variance."""

    def of_estimates(self, coordinate: Estimate) -> Estimate:
        value = coordinate.value.clip(TINY)
        return Estimate(np.log(value), coordinate.normalizer / value)

    def pivots(self, coordinate: Estimate, truths: Array) -> Array:
        """A resample that falls short does so by a multiple of V, and not of its log.

        Missing the rare large values makes V small too. As an exponent, that multiple
        would give a sample with a larger V an upper limit that is far too high.
        """
        value, spread = self.of_estimates(coordinate)
        shortfall = np.expm1((truths - value).clip(0, 200))
        own = np.log1p(in_normalizers(shortfall, spread) * self.spread)
        excess = in_normalizers((value - truths).clip(0), spread)
        return excess - in_normalizers(own, self.spread)

    def forward(self, values: Array) -> Array:
        return np.log(np.maximum(values, TINY))

    def inverse(self, z: Array) -> Array:
        return np.exp(np.minimum(z, 200))


class AngleScale(Scale):
    """For a correlation. Past -1 and 1 it goes on as a line, for unclipped limits."""

    def of_estimates(self, coordinate: Estimate) -> Estimate:
        cosine = np.sqrt((1 - coordinate.value**2).clip(1e-16))
        return Estimate(_arcsin(coordinate.value), coordinate.normalizer / cosine)

    def forward(self, values: Array) -> Array:
        return _arcsin(values)

    def inverse(self, z: Array) -> Array:
        inside = np.clip(z, -np.pi / 2, np.pi / 2)
        return np.sin(inside) + (z - inside)


class ShareScale(AngleScale):
    """For an error share S = 1 - r ** 2, whose coordinate is the correlation r.

    Where r is the length of a vector of m coefficients, chance adds a share of about
    (m - 1) / N of the error to its square. That ``inflation`` is applied to the true
    values, so that the pivot stays near zero even when r is 0.
    """

    rising = False

    def __init__(self, coordinate: Estimate, inflation: Array) -> None:
        self._sign = np.where(coordinate.value < 0, -1.0, 1.0)
        self._inflation, self.folded = inflation, inflation == 0
        super().__init__(coordinate)

    def of_estimates(self, coordinate: Estimate) -> Estimate:
        value = self._sign * coordinate.value
        return super().of_estimates(Estimate(value, coordinate.normalizer))

    def of_truths(self, coordinate: Array) -> Array:
        size = np.sqrt(coordinate**2 * (1 - self._inflation) + self._inflation)
        return _arcsin(np.where(self.folded, self._sign * coordinate, size))

    def forward(self, values: Array) -> Array:
        square = 1 - values * (1 - self._inflation)
        return _arcsin(np.sign(square) * np.sqrt(np.abs(square)))

    def inverse(self, z: Array) -> Array:
        root = super().inverse(z)
        return (1 - root * np.abs(root)) / (1 - self._inflation)


def _arcsin(values: Array) -> Array:
    inside = np.clip(values, -1, 1)
    return np.arcsin(inside) + (values - inside)
