"""How far the ends of a sample, and its gaps, move the Yule-Walker error."""

from dataclasses import replace

import numpy as np

from .._typing import Array
from ..moments._linearized import LinearizedMoments
from ._fit import Fit
from ._schemes import BURG

# A ratio to Burg's error above this is reported. Gaps can move the error either way.
_FAR = 1.25
_FAR_WITH_GAPS = 1.15
# Burg's recursion is run only if the ends are expected to add this share to the error,
# and the variance is so many times the error, after the allowance for overfitting.
_SUSPECT = 0.08
_PREDICTABLE = 2.75


@np.errstate(all="ignore")
def end_effects(fit: Fit) -> Array | None:
    """Each series' error over Burg's, (..., d); 1 where they are close.

    None stands for all ones. Burg's recursion is run only for the samples that are
    suspect. The effect of the ends is reported at the last lag. That of gaps is the
    largest up to the lag that BIC picks, since they leave Burg's recursion few rows at
    long lags.
    """
    if fit.settings.scheme.burg:
        return None
    samples = fit.parts[0]
    moments = fit.moments[0]
    whole = moments.whole if isinstance(moments, LinearizedMoments) else moments
    errors = whole.errors[..., -1, :]
    dim, nobs = samples.shape[-2:]
    gaps = samples.present is not None
    if not _can_be_suspect(errors, nobs, gaps):
        return None
    lags = np.arange(fit.nlags + 1)
    bic = nobs * np.log(errors) + np.log(nobs) * dim * lags
    order = np.nan_to_num(bic, nan=np.inf).argmin(axis=-1)[..., None]
    suspect = _suspect(errors, order, nobs, gaps)
    rows = suspect.any(axis=-1)
    if not rows.any():
        return None

    terms = [samples.terms[i] for i in np.flatnonzero(rows).tolist()]
    suspects = replace(samples, series=samples.x[rows], terms=terms)
    burg_errors = BURG.replicate(suspects.x, fit.nlags, 2, suspects).errors[..., -1, :]
    by_lag = errors[rows] / burg_errors
    ratios = np.ones(suspect.shape)
    if gaps:
        sizes = np.nan_to_num(np.abs(np.log(by_lag))) * (lags <= order[rows])
        worst_lag = sizes.argmax(axis=-1)[..., None]
        ratios[rows] = np.take_along_axis(by_lag, worst_lag, -1)[..., 0]
        far = np.abs(np.log(ratios)) > np.log(_FAR_WITH_GAPS)
    else:
        ratios[rows] = by_lag[..., -1]
        # Overfitting alone lowers Burg's error at lag p by about d p ** 2 / N ** 2.
        far = ratios > _FAR * np.exp(dim * (fit.nlags / nobs) ** 2)
    return np.where(suspect & far, ratios, 1.0)


def _can_be_suspect(errors: Array, nobs: int, gaps: bool) -> bool:
    """A quick bound on ``_suspect``, from the variance and the smallest error."""
    nlags = errors.shape[-1] - 1
    least = _PREDICTABLE
    if not gaps:
        least = max(least, 1 + _SUSPECT * nobs / (2 * nlags))
    return bool((errors[..., 0] > least * np.fmin.reduce(errors, -1)).any())


def _suspect(errors: Array, order: Array, nobs: int, gaps: bool) -> Array:
    """Which series (..., d) are so predictable that their ends or gaps can matter.

    The zeros beyond the ends add about 2 (M(j) - M(p)) / N to M(p) for each j < p. In a
    short sample, chance alone makes M(p) fall with p. So p is the ``order`` of BIC.
    """
    dim, size = errors.shape[-2:]
    multiples = errors / np.take_along_axis(errors, order, -1)
    added = 2 * np.where(np.arange(size) < order, multiples - 1, 0).sum(axis=-1) / nobs
    adjusted = multiples[..., 0] * (1 - dim * order[..., 0] / nobs)
    return (adjusted > _PREDICTABLE) & ((added > _SUSPECT) | gaps)
