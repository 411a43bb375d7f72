"""How far the ends of a sample, and its gaps, move the Yule-Walker error."""

from dataclasses import replace

import numpy as np

from .._typing import Array
from ..moments._linearized import LinearizedMoments
from ._fit import Fit
from ._schemes import BURG

# A ratio to Burg's error above this is reported. Gaps can move the error either way.
_FAR, _FAR_WITH_GAPS = 1.25, 1.15
# Burg's recursion is run only if the ends are expected to add this share to the error,
# and the variance is so many times the error, after the allowance for overfitting.
_SUSPECT, _PREDICTABLE = 0.08, 2.75


@np.errstate(all="ignore")
def end_effects(fit: Fit) -> Array | None:
    """Each series' error over Burg's, (..., d); 1 where they are close.

    None stands for all ones. The zeros beyond the ends add about 2 (M(j) - M(p)) / N to
    M(p) for each j < p. In a short sample, chance alone makes M(p) fall with p. So this
    is judged at the lag that BIC picks. Gaps are judged up to that lag, since they
    leave Burg's recursion few rows at long lags. That of the ends is reported at the
    last lag.
    """
    samples, moments = fit.parts[0], fit.moments[0]
    if fit.settings.scheme.burg:
        return None
    whole = moments.whole if isinstance(moments, LinearizedMoments) else moments
    errors, (dim, nobs) = whole.errors[..., -1, :], samples.shape[-2:]
    least = max(
        _PREDICTABLE, 1 + _SUSPECT * nobs / (2 * fit.nlags) * (samples.present is None)
    )
    if not (errors[..., 0] > least * np.fmin.reduce(errors, -1)).any():
        return None
    lags = np.arange(fit.nlags + 1)
    criterion = nobs * np.log(errors) + np.log(nobs) * dim * lags
    order = np.nan_to_num(criterion, nan=np.inf).argmin(axis=-1)[..., None]
    shares = errors / np.take_along_axis(errors, order, -1)
    gaps = samples.present is not None
    added = 2 * np.where(lags < order, shares - 1, 0).sum(axis=-1) / nobs
    adjusted = shares[..., 0] * (1 - dim * order[..., 0] / nobs)
    suspect = (adjusted > _PREDICTABLE) & ((added > _SUSPECT) | gaps)
    ratios, rows = np.ones(suspect.shape), suspect.any(axis=-1)
    if not rows.any():
        return None
    terms = [samples.terms[i] for i in np.flatnonzero(rows).tolist()]
    some = replace(samples, series=samples.x[rows], terms=terms)
    both = errors[rows] / BURG.replicate(some.x, fit.nlags, 2, some).errors[..., -1, :]
    if gaps:
        sizes = np.nan_to_num(np.abs(np.log(both))) * (lags <= order[rows])
        ratios[rows] = np.take_along_axis(both, sizes.argmax(-1)[..., None], -1)[..., 0]
        return np.where(
            suspect & (np.abs(np.log(ratios)) > np.log(_FAR_WITH_GAPS)), ratios, 1
        )
    ratios[rows] = both[..., -1]
    # Burg's error at lag p is lower by about d p ** 2 / N ** 2 through overfitting
    # alone.
    far = _FAR * np.exp(dim * (fit.nlags / nobs) ** 2)
    return np.where(suspect & (ratios > far), ratios, 1.0)
