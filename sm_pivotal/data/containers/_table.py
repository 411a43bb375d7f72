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
    if vector and not np.isinf(data).any():  # needs no detour through pandas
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
    faults = {}
    if data.index.dtype.kind == "O" and (hint := separator_hint(data.index)):
        # With decimal commas, the values would be the digits after the comma.
        name = str(data.name if data.ndim == 1 else list(data.columns))
        if ";" in name or "\t" in name or "\\t" in name:
            raise ValueError(f"The labels of {role} are no single values.{hint}")
    if isinstance(data, pd.Series):
        names = default_names(role, 1) if data.name is None else [data.name]
        values, bad = to_floats(data)
        values = values[None]
        if bad.size:
            faults[0] = describe_fault(names[0], data, bad[0])
    else:
        names = list(data.columns)
        dtypes = data.dtypes.tolist()
        if all(map(is_numpy_number, set(dtypes))):
            values = np.array(data.to_numpy(np.float64).T, order="C")
            doubtful = np.flatnonzero(np.isinf(values).any(axis=1)).tolist()
        else:
            values, doubtful = np.empty(data.shape[::-1]), list(range(len(names)))
        for i in doubtful:
            values[i], bad = to_floats(data.iloc[:, i])
            if bad.size:
                faults[i] = describe_fault(names[i], data.iloc[:, i], bad[0])
    return Table(values, names, data.index, labelled), faults
