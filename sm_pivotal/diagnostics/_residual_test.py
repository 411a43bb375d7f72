"""From a model's residuals to their autocorrelations, limits and tests."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, special

from ..core._typing import Array
from ..core.inference._schemes import DEFAULT_GRID
from ..core.laws._law import in_normalizers, sidak
from ..core.zero_tests._portmanteau import (
    Portmanteau,
    lags_given,
    leverages,
    portmanteau,
    regression_test,
    robust_correlations,
)
from ..data._sample import Sample, SampleSpec, largest_nlags
from ..data._warnings import warn_about_rows
from ..data.containers._table import Table, read_table
from ..data.time._labels import Times
from ..interop._residuals import ModelResiduals
from ..tools._checks import check_integer

_DEFAULT_LAGS = 10
_SPARE_LAGS = 3  # by default, beyond the parameters
_LONG_LAGS = 1000  # at which the responses count as having died out


def plain_residuals(values: Any, model_df: int) -> tuple[ModelResiduals, Sample]:
    """Residuals that come without their model, in time order, and their sample."""
    table = read_table(values, "residuals")
    sample = SampleSpec(missing="pairwise").sample(table)
    rows = sample.rows
    frame = pd.DataFrame(table.values[:, rows.take].T, rows.times.labels, table.names)
    warn_about_rows([rows], lambda _: "")
    return ModelResiduals("", frame, frame, model_df=model_df), sample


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
    moved = _responses(residuals, largest).any(axis=1)
    wanted = min(max(_DEFAULT_LAGS, 2 * residuals.period), nobs // (4 * dim + 1))
    parameters = moved.shape[1] // dim + residuals.model_df // dim**2
    last = int(moved.argmax(axis=0).max(initial=-1)) + 1  # that has a parameter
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
    white = np.linalg.solve(root, x)
    acf, errors = robust_correlations(x, present, nlags)
    if residuals.design is None:
        units = sample.residuals.rms * sample.residuals.scale
        responses = _responses(residuals, max(nlags, min(_LONG_LAGS, sample.nobs)))
        jacobian = root @ (responses * (units / units.max())[:, None])
        jacobian /= np.linalg.norm(jacobian, axis=(0, 1)).clip(1e-300)
        bias, inflation = _terms_effect(residuals, nlags)
        values, scales = robust_correlations(white, present, nlags)
        values -= bias[:, None, None] * np.eye(len(x))
        test = portmanteau(
            values, scales * inflation, jacobian[:nlags], residuals.model_df
        )
        removed = leverages(jacobian)[:nlags, None] * residuals.estimated
        variances = (errors * inflation) ** 2 * (1 - removed).clip(0)
    else:
        design = np.c_[np.ones(x.shape[1]), residuals.design[sample.rows.take]]
        design[~present.all(axis=0)] = 0.0
        past, bias = lags_given(white, design, nlags)
        dof = max(sample.nobs - design.shape[1] + 1, 1)
        test = regression_test(white, past, bias, dof)
        variances = x**2 @ np.square(root @ past).swapaxes(1, 2) / (sample.nobs * dof)
        variances += (1 - residuals.estimated) * (errors**2 - variances)
    # The second term is the size of what first-order theory leaves out.
    errors = np.sqrt(variances + (2 / sample.nobs) ** 2)
    half = -special.ndtri(sidak(alpha, x.shape[0] ** 2) / 2) * errors
    shift = -bias[:, None, None] * (root @ root)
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


def mean_pvalues(sample: Sample) -> Array:
    """Each series' p-value for a mean of zero, by the cosine normalizer."""
    x, count = sample.residuals.values, min(DEFAULT_GRID, sample.nobs // 2)
    waves = fft.dct(x, norm="ortho")[:, 1 : count + 1]
    sums = np.nansum(sample.endog / sample.residuals.scale[:, None], axis=1)
    errors = np.sqrt(x.shape[1] * np.square(waves).mean(axis=1))
    return 2 * special.stdtr(count, -np.abs(in_normalizers(sums, errors)))


def _responses(residuals: ModelResiduals, nlags: int) -> Array:
    if residuals.responses is None:
        return np.zeros((nlags, residuals.values.shape[1], 0))
    return residuals.responses(nlags)


def _terms_effect(residuals: ModelResiduals, nlags: int) -> tuple[Array, float]:
    """The bias (m,) that the model's terms cause, and the factor on the errors."""
    if residuals.terms is None:
        return np.zeros(nlags), 1.0
    terms, size = dict(residuals.terms), len(residuals.values)
    if terms["exog"] is not None:
        terms["exog"] = {
            name: own[len(own) - size :] for name, own in terms["exog"].items()
        }
    terms["trend"] = "ct" if "t" in terms["trend"] else "c"
    table = read_table(residuals.values.to_numpy(), "endog")
    own = SampleSpec(**terms, missing="pairwise").rows_and_terms(table)[1]
    inflation = own.nobs / max(own.dof, 1) if own.rank > 1 else 1.0
    return own.null_acf(nlags)[1:], float(np.sqrt(inflation))
