"""The rows of a state-space model whose forecast errors are no one-step residuals."""

from typing import Any

import numpy as np
from scipy import linalg
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from ..core._typing import Array

# statsmodels stands in for an unknown state with a variance of a million.
_VAGUE_VARIANCE = 1e5
# A forecast spans a gap if the gap raises its standard error by more than a tenth.
_SPANS_A_GAP = 1.1**2
# A filter is starting up while its forecasts have so many times their usual variance.
_UNSETTLED = 10


def continues_a_sample(results: Any, model: Any) -> bool:
    """Whether a state-space model starts from a known state, as after ``extend``."""
    known = model.ssm.initialization.initialization_type == "known"
    return known and not _unknown_states(results, model)


def diffuse_rows(results: Any, model: Any, observed: Array) -> Array:
    """The rows whose forecast depends on a part of the initial state that is unknown.

    Each value that is ``observed`` (N, d) in such a row reveals one direction of that
    part (Durbin and Koopman 2012, chapter 5). This depends on the model's structure
    alone, and not on the data's units.
    """
    system = results.filter_results
    unknown = np.eye(model.k_states)[:, _unknown_states(results, model)]
    design = np.moveaxis(system.design, -1, 0)
    design = design / np.nanmax(np.abs(design), axis=(0, 1)).clip(1e-300)
    unchanging = len(design) == 1
    design = np.broadcast_to(design, (len(observed), *design.shape[1:]))
    rows = []
    for row, (loadings, seen) in enumerate(zip(design, observed, strict=True)):
        if not unknown.any():
            break
        revealed = loadings[seen] @ unknown
        if np.abs(revealed).max(initial=0) > 1e-8:
            rows.append(row)
            unknown = unknown @ linalg.null_space(revealed)
        elif unchanging and seen.all():
            # Once a full row of such a system reveals nothing, only a gap before it
            # lets a later row reveal more than rounding errors.
            started = observed[: row + 1].any(axis=1).argmax()
            if observed[started:row].all():
                break
        unknown = system.transition[..., 0] @ unknown
    return np.array(rows, dtype=int)


def unsettled_rows(results: Any, model: Any, observed: Array, start: int) -> int:
    """How many rows from ``start`` on have forecasts that are still far too uncertain.

    The first weeks reveal the harmonics of a yearly season in principle, but hardly
    tell them from a trend. The errors that follow are large enough to decide the test.
    """
    endog = np.where(observed, 0.0, np.nan)
    variances = _forecast_variances(results, model, endog)[start:]
    unsettled = (variances > _UNSETTLED * np.median(variances, axis=0)).any(axis=1)
    return int(np.logical_and.accumulate(unsettled).sum())


def _unknown_states(results: Any, model: Any) -> list[int]:
    """The states that start diffuse, exactly or with a huge variance.

    ``copy_initialization=True`` keeps such a variance, but calls the state known.
    """
    start = model.ssm.initialization
    blocks = start.blocks or {tuple(range(model.k_states)): start}
    vague = _vague_states(results.filter_results)
    return [
        state
        for states, block in blocks.items()
        for state in states
        if "diffuse" in str(block.initialization_type)
        or (block.initialization_type == "known" and vague[state])
    ]


def _vague_states(system: Any) -> Array:
    """Mark the states that start at zero, with a huge variance and no covariance."""
    covariance = system.initial_state_cov
    huge = np.diag(covariance) >= _VAGUE_VARIANCE * min(system.scale, 1.0)
    if system.filter_concentrated:
        # A copy has then multiplied the variance by an earlier scale, so its size says
        # nothing. The states that never forget their start are the unknown ones.
        with np.errstate(over="ignore", invalid="ignore"):
            memory = np.linalg.matrix_power(system.transition[..., 0], 2**14)
            huge |= ~(np.abs(memory) < 1e-3).all(axis=1)
    alone = np.count_nonzero(covariance, axis=1) == 1
    return (system.initial_state == 0) & alone & huge


def forecasts_across_gaps(results: Any, model: Any, observed: Array) -> Array:
    """Mark the values (N, d) whose forecast lacks an observation that it would use.

    After a long gap such an error is large enough to decide the test alone. The
    variance of each forecast is compared with the one that it would have without gaps.
    If most forecasts lack as much, as when every other row is missing, that is the
    model's usual step.
    """
    started = np.logical_or.accumulate(observed.any(axis=1))
    after_a_gap = np.logical_or.accumulate(started & ~observed.all(axis=1))
    candidates = observed & after_a_gap[:, None]
    if not candidates.any():
        return candidates
    with_gaps = np.where(observed, 0.0, np.nan)
    without_gaps = np.where(started[:, None], 0.0, with_gaps)
    excess = _forecast_variances(results, model, with_gaps) / _forecast_variances(
        results, model, without_gaps
    )
    return candidates & (excess > _SPANS_A_GAP * np.median(excess[observed]))


def _forecast_variances(results: Any, model: Any, endog: Array) -> Array:
    """Their variances (N, d) depend on where ``endog`` has gaps, not on its values."""
    fitted = results.filter_results
    system = KalmanFilter(
        np.ascontiguousarray(endog),
        fitted.k_states,
        fitted.k_posdef,
        design=np.nan_to_num(fitted.design),
        obs_cov=fitted.obs_cov,
        transition=fitted.transition,
        selection=fitted.selection,
        state_cov=fitted.state_cov,
        initialization=model.ssm.initialization,
        tolerance=0,
    )
    variances = np.diagonal(system.filter().forecasts_error_cov)
    return variances.clip(1e-300)
