"""The user's data as a private table of floats."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core._typing import Array
from ..time._labels import Times
from ._convert import default_names, is_labelled, is_numpy_number, to_floats, to_pandas
from ._faults import columns_hint, describe_fault, separator_hint
from ._orientation import warn_if_transposed


@dataclass(frozen=True)
class Table:
    """Numbers with one row a series (d, N), and NaN where a value is missing.

    ``labelled`` says whether the index is the user's, or only counts rows.
    ``times`` is its reading, if that has been made already.
    """

    values: Array
    names: Sequence[Hashable]
    index: pd.Index
    labelled: bool
    times: Times | None = None


def read_table(
    data: Any, role: str, check_names: Callable[[pd.Index], None] | None = None
) -> Table:
    """The numbers in ``endog`` or ``exog``, or an error on the first that is none.

    ``check_names`` sees a table's column names before its values are read.
    """
    vector = type(data) is np.ndarray and data.ndim == 1 and data.dtype == np.float64
    if vector and not np.isinf(data).any():  # it is faster not to go through pandas
        index = pd.RangeIndex.from_range(range(len(data)))
        return Table(data[None].copy(), default_names(role, 1), index, False)
    container = to_pandas(data, role)
    if check_names is not None and container.ndim == 2:
        try:
            check_names(container.columns)
        except ValueError as error:
            raise ValueError(f"{error}{columns_hint(container)}") from None
        warn_if_transposed(container)
    table, faults = read_columns(container, role, is_labelled(data, container))
    if faults:
        raise ValueError(faults[min(faults)])
    return table


def read_columns(
    data: pd.Series | pd.DataFrame, role: str, labelled: bool = True
) -> tuple[Table, dict[int, str]]:
    """A table, and for each column that is not numbers the reason, by position."""
    _refuse_lines_as_labels(data, role)
    faults = {}
    if isinstance(data, pd.Series):
        names = default_names(role, 1) if data.name is None else [data.name]
        values, bad = to_floats(data)
        if bad.size:
            faults[0] = describe_fault(names[0], data, bad[0])
        return Table(values[None], names, data.index, labelled), faults

    names = list(data.columns)
    if all(map(is_numpy_number, set(data.dtypes.tolist()))):
        values = np.array(data.to_numpy(np.float64).T, order="C")
        one_by_one = np.flatnonzero(np.isinf(values).any(axis=1)).tolist()
    else:
        values = np.empty(data.shape[::-1])
        one_by_one = list(range(len(names)))
    for position in one_by_one:
        column = data.iloc[:, position]
        values[position], bad = to_floats(column)
        if bad.size:
            faults[position] = describe_fault(names[position], column, bad[0])
    return Table(values, names, data.index, labelled), faults


def _refuse_lines_as_labels(data: pd.Series | pd.DataFrame, role: str) -> None:
    """Raise if a file with semicolons or tabs was split at its decimal commas.

    The labels then hold the start of each line, and the values are only the decimals.
    """
    if data.index.dtype.kind != "O" or not (hint := separator_hint(data.index)):
        return
    header = str(data.name if data.ndim == 1 else list(data.columns))
    if ";" in header or "\t" in header or "\\t" in header:
        raise ValueError(f"The labels of {role} are no single values.{hint}")
