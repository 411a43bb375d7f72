"""The effect of regressors on the mean of an autoregression."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core._typing import Array
from ..core.prediction._var import recurse, state_covariance

_CONSTANT_ROWS = 12  # rows after the first p over which regressors must be constant


def exog_effect(
    endog: Array,
    coefs: Array,
    noise: Array,
    effects: Array,
    exog: Array,
    remove: Callable[[Array], Array],
) -> Array:
    """The effect (d, N) of regressors (k, N) on ``endog`` (d, N) in an autoregression.

    ``effects`` (d, k) are their coefficients. The result includes what reaches later
    rows through the autoregressive terms ``coefs`` (p, d, d).

    The first p rows also hold the effect of regressors from before the sample, which
    is unknown. Regressors that are constant at first, as a dummy for a later event is,
    are taken to have been constant before. Otherwise that effect is estimated. Its
    usual size for such regressors is the prior, which the first rows of ``endog``
    update, as in a Kalman filter.

    ``remove`` takes the deterministic terms and the regressors out of series.
    """
    order, dim, _ = coefs.shape
    impulses = effects @ exog
    # A constant impulse u holds the series at the level (I - A[1] - ... - A[p])⁻¹ u.
    level = np.linalg.solve(np.eye(dim) - coefs.sum(axis=0), impulses[:, :1])
    steady_start = np.tile(level.T, (order, 1))[None]
    effect = _paths(coefs, steady_start, impulses)[0, :, order:]
    varies_at_first = np.ptp(exog[:, : order + _CONSTANT_ROWS], axis=1).any()
    if not varies_at_first:
        return effect
    return effect + _start_correction(endog, effect, coefs, noise, remove)


def _start_correction(
    endog: Array,
    effect: Array,
    coefs: Array,
    noise: Array,
    remove: Callable[[Array], Array],
) -> Array:
    """What to add (d, N) to an ``effect`` that assumes constant earlier regressors.

    Let s be the true effect in the first p rows, less the part that the terms and the
    regressors explain. Its prior has mean 0 and covariance P. Those rows of ``endog``
    show y = s + e, where e is the autoregression itself, of covariance S. So s is
    estimated by P (P + S)⁻¹ y. The difference from the s that ``effect`` assumes
    fades through the autoregressive terms.
    """
    order, dim, _ = coefs.shape
    nstarts = order * dim
    nobs = effect.shape[1]
    # The path (p d, d, N) that follows a unit value in each of the first p rows.
    unit_starts = np.eye(nstarts).reshape(nstarts, order, dim)
    responses = _paths(coefs, unit_starts, np.zeros((dim, nobs - order)))
    shock_sd = np.sqrt(np.diag(noise))[:, None]
    design = (remove(responses.copy()) / shock_sd).reshape(nstarts, -1).T

    def regress(series: Array) -> tuple[Array, Array]:
        """Regress series on the terms and the responses together.

        Returns the first p rows without the terms (p d,), and the residuals (d, N).
        """
        target = (remove(series.copy()) / shock_sd).ravel()
        weights = np.linalg.lstsq(design, target, rcond=None)[0]
        residuals = remove(series - np.tensordot(weights, responses, 1))
        return weights + residuals[:, :order].T.ravel(), residuals

    assumed_start, unexplained_effect = regress(effect)
    remaining_start, _ = regress(endog - effect)
    observed_start = remaining_start + assumed_start  # y

    # P is the mean outer product of p consecutive rows of the unexplained effect.
    windows = sliding_window_view(unexplained_effect, order, axis=1).transpose(1, 2, 0)
    windows = windows.reshape(-1, nstarts)
    prior_covariance = windows.T @ windows / len(windows)

    # state_covariance stacks the newest row first, and S needs the oldest first.
    oldest_first = np.arange(nstarts).reshape(order, dim)[::-1].ravel()
    newest_first_covariance = state_covariance(coefs, noise)
    noise_covariance = newest_first_covariance[np.ix_(oldest_first, oldest_first)]

    estimated_start = prior_covariance @ np.linalg.solve(
        prior_covariance + noise_covariance, observed_start
    )
    return np.tensordot(estimated_start - assumed_start, responses, 1)


def _paths(coefs: Array, starts: Array, impulses: Array) -> Array:
    """Paths (B, d, p + n) from starts (B, p, d), driven by impulses (d, n)."""
    shocks = np.tile(impulses.T, (len(starts), 1, 1))
    # recurse takes time first and the paths last, and A[p], ..., A[1] side by side.
    starts_and_shocks = np.hstack([starts, shocks]).transpose(1, 2, 0).copy()
    side_by_side = np.hstack(list(coefs[::-1]))[..., None]
    return recurse(side_by_side, starts_and_shocks).T
