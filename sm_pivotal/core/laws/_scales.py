"""The scales on which ``"sharp"`` forms its pivots.

On each, an estimate's standard error depends little on the true value: the arcsine of a
correlation, the arcsine of the root of a share, and the logarithm of a variance.
"""

import numpy as np

from .._typing import Array
from ._law import TINY, Estimate, in_normalizers


class Scale:
    """A rising map from a measure to z, set up for the estimates at hand.

    This class is the identity. Its ``coordinate`` is the quantity that resamples
    estimate: the measure itself, or the root of a share.

    Attributes
    ----------
    centre, spread : ndarray
        The estimate and its self-normalizer on this scale, (..., n).
    folded : ndarray or bool
        Where the measure is the square of one number, whose sign is lost.
    """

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
        # A resample that is too high has the usual pivot, log(value / truth) / spread.
        excess = in_normalizers((value - truths).clip(0), spread)
        # One that is too low misses by (truth - value) / V. The same multiple of the
        # sample's V is a limit of log(1 + multiple * spread) above its centre.
        multiple = in_normalizers(np.expm1((truths - value).clip(0, 200)), spread)
        shortfall = in_normalizers(np.log1p(multiple * self.spread), self.spread)
        return excess - shortfall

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

    Its z is -arcsin(r), which rises with S. A correlation that has a sign is first
    turned so that the sample's is positive.

    Where r is the length of a vector of m coefficients, chance adds a share of about
    (m - 1) / N of the error to its square. That ``chance`` share is added to the true
    values, so that the pivot stays near zero even when r is 0.
    """

    def __init__(self, coordinate: Estimate, chance: Array) -> None:
        self._observed_sign = np.where(coordinate.value < 0, -1.0, 1.0)
        self._chance = chance
        self.folded = chance == 0
        super().__init__(coordinate)

    def of_estimates(self, coordinate: Estimate) -> Estimate:
        root = self._observed_sign * coordinate.value
        return super().of_estimates(Estimate(-root, coordinate.normalizer))

    def of_truths(self, coordinate: Array) -> Array:
        signed = self._observed_sign * coordinate
        length = np.sqrt(coordinate**2 * (1 - self._chance) + self._chance)
        return -_arcsin(np.where(self.folded, signed, length))

    def forward(self, values: Array) -> Array:
        square = 1 - values * (1 - self._chance)
        return -_arcsin(np.sign(square) * np.sqrt(np.abs(square)))

    def inverse(self, z: Array) -> Array:
        root = super().inverse(-z)
        return (1 - root * np.abs(root)) / (1 - self._chance)


def _arcsin(values: Array) -> Array:
    inside = np.clip(values, -1, 1)
    return np.arcsin(inside) + (values - inside)
