"""From residuals to the sample that is tested."""

from typing import Any

import pandas as pd

from ..data._sample import Sample, SampleSpec
from ..data._warnings import warn_about_rows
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
