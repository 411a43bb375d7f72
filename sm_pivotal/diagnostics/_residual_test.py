"""From a model's residuals to their autocorrelations, limits and tests."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..core._typing import Array
from ..core.laws._law import sidak
from ..core.zero_tests._portmanteau import (
    Portmanteau,
    leverages,
    portmanteau,
    robust_correlations,
)
from ..data._sample import Sample, SampleSpec, largest_nlags
from ..data.containers._table import Table, read_table
from ..data.time._labels import Times
from ..interop._residuals import ModelResiduals
from ..tools._checks import check_integer

_DEFAULT_LAGS = 10
_SPARE_LAGS = 3  # by default, beyond the parameters
_LONG_LAGS = 1000  # at which the responses count as having died out


def residual_sample(residuals: ModelResiduals) -> Sample:
    """The residuals less their mean, with every row in its place."""
    frame = residuals.values
    # The model took its rows to be consecutive, whatever their labels say.
    table = Table(
        frame.to_numpy().T.copy(),
        list(frame),
        frame.index,
        True,
        Times(frame.index, frame.index),
    )
    return SampleSpec(
        missing="pairwise" if frame.isna().any(axis=None) else "raise"
    ).sample(table)


def choose_lags(residuals: ModelResiduals, sample: Sample, nlags: Any) -> int:
    """The checked ``nlags``, or 10, or two seasonal periods, as the sample allows."""
    dim, nobs = len(sample.names), sample.nobs
    largest = largest_nlags(nobs, dim, 1)
    if nlags is not None:
        return check_integer(nlags, "nlags", 1, largest, f" for {nobs:,} residuals")
    moved = residuals.responses(largest).any(axis=1)
    wanted = min(max(_DEFAULT_LAGS, 2 * residuals.period), nobs // (4 * dim + 1))
    parameters = moved.shape[1] // dim
    last = (
        int(moved.argmax(axis=0).max(initial=-1)) + 1
    )  # the last lag with a parameter
    return min(
        max(wanted, parameters + _SPARE_LAGS, last + 1, residuals.period), largest
    )


def residual_table(
    residuals: ModelResiduals, sample: Sample, nlags: int, alpha: float
) -> tuple[pd.DataFrame, Portmanteau]:
    """The table of ``ResidualCheck.summary_frame``, and the test up to each lag."""
    x = sample.residuals.values / sample.residuals.rms[:, None]
    present = (
        np.ones(x.shape, bool) if sample.terms.present is None else sample.terms.present
    )
    # The symmetric root makes the test independent of the order of the series.
    values, vectors = np.linalg.eigh(x @ x.T / present.all(axis=0).sum())
    root = vectors * np.sqrt(values) @ vectors.T
    units = sample.residuals.rms * sample.residuals.scale
    responses = residuals.responses(max(nlags, min(_LONG_LAGS, sample.nobs)))
    jacobian = root @ (responses * (units / units.max())[:, None])
    jacobian /= np.linalg.norm(jacobian, axis=(0, 1)).clip(1e-300)
    bias, inflation = _terms_effect(residuals, sample, nlags)
    white, errors = robust_correlations(np.linalg.solve(root, x), present, nlags)
    centred = white - bias * np.eye(len(x))
    test = portmanteau(centred, errors * inflation, jacobian[:nlags])

    acf, errors = robust_correlations(x, present, nlags)
    removed = leverages(jacobian)[:nlags, None] * (not residuals.dynamic_exog)
    # The second term is the size of what first-order theory leaves out.
    errors = np.sqrt(
        (errors * inflation) ** 2 * (1 - removed).clip(0) + (2 / sample.nobs) ** 2
    )
    half = -special.ndtri(sidak(alpha, x.shape[0] ** 2) / 2) * errors
    shift = -bias * (root @ root)
    limits = acf + np.minimum(shift, 0) - half, acf + np.maximum(shift, 0) + half
    # Of several series, each lag shows the pair whose correlation stands out most.
    chosen = (
        np.nan_to_num(np.abs(acf + shift) / errors).reshape(nlags, -1).argmax(axis=1)
    )
    rows = np.arange(nlags), *np.divmod(chosen, len(x))
    lower, upper = (limit[rows].clip(-1, 1) for limit in limits)
    columns = {"acf": acf[rows], "lower": lower, "upper": upper, "pvalue": test.pvalue}
    if len(x) > 1:
        columns |= {
            k: [sample.names[i] for i in own.tolist()]
            for k, own in zip(("series", "lagged"), rows[1:], strict=True)
        }
    return pd.DataFrame(columns, pd.RangeIndex(1, nlags + 1, name="lag")), test


def _terms_effect(
    residuals: ModelResiduals, sample: Sample, nlags: int
) -> tuple[Array, float]:
    """The bias (m, 1, 1) that the model's terms cause, and the factor on errors."""
    terms, size = dict(residuals.fitted.terms), len(residuals.values)
    if terms["exog"] is not None:
        terms["exog"] = {
            name: own[len(own) - size :] for name, own in terms["exog"].items()
        }
    terms["trend"] = "ct" if "t" in terms["trend"] else "c"
    table = read_table(residuals.values.to_numpy(), "endog")
    own = SampleSpec(**terms, missing="pairwise").rows_and_terms(table)[1]
    inflation = own.nobs / max(own.dof, 1) if own.rank > 1 else 1.0
    return own.null_acf(nlags)[1:, None, None], float(np.sqrt(inflation))
