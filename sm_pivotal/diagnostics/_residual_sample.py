"""From residuals to the sample that is tested, and the warnings about it."""

from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data._sample import Sample, SampleSpec
from ..data._stationarity import nonstationarity_flags
from ..data._warnings import warn_about_rows, warn_about_values
from ..data.containers._table import Table, read_table
from ..data.time._labels import Times
from ..interop._residuals import ModelResiduals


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
    times = Times(frame.index, frame.index)
    table = Table(frame.to_numpy().T.copy(), list(frame), frame.index, True, times)
    missing = "pairwise" if frame.isna().any(axis=None) else "raise"
    return SampleSpec(missing=missing).sample(table)


def warn_about_residuals(residuals: ModelResiduals, sample: Sample) -> tuple[str, ...]:
    """Warn of far values and of signs of nonstationarity; return the texts.

    The events of a sparse series are ordinary, which its exact ties reveal. A fit blurs
    those ties, so such residuals get only the warnings that the series would get too.
    """
    flags = nonstationarity_flags(
        sample.residuals.series,
        sample.endog,
        sample.residuals.peak,
        sample.terms.present,
    )
    for row in np.flatnonzero(flags.any(axis=0)):
        series = residuals.data.iloc[:, row].dropna().to_numpy()
        if np.mean(series == np.median(series)) > 0.5:
            flags[:, row] &= _flags_of(series)
    return warn_about_values(
        sample.names,
        flags,
        lambda row: (sample, row),
        may_start_up=not residuals.description,
    )


def _flags_of(series: Array) -> Array:
    centred = series - series.mean()
    peak = np.abs(centred).max() or 1.0
    return nonstationarity_flags(centred[None] / peak, series[None], np.ones(1))[:, 0]
