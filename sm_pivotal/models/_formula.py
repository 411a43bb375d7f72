"""From a patsy formula to series and regressors, with no row lost in silence."""

import ast
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..core._typing import Array
from ..data.containers._convert import to_pandas
from ..data.containers._faults import columns_hint
from ..data.containers._table import read_columns
from ..data.time._labels import Times, read_times
from ..data.time._newest_first import flag_backward_differences
from ..tools._text import is_plain_number, quote
from ..tools._warnings import TimeOrderWarning, warn
from ._factors import Factor, widened


class _Variables(Mapping):
    """The data's columns and the caller's arrays, in time order.

    Rows are ordered before the formula is evaluated, because ``.diff()`` and
    ``.shift()`` depend on the order.
    """

    def __init__(self, data: pd.DataFrame, namespace: Mapping, subset: Any) -> None:
        self._data, self._namespace = data, namespace
        chosen = slice(None) if subset is None else _chosen_rows(data, subset)
        holes = data.isna().to_numpy().T[:, chosen]
        rows, self.times = read_times(data.index[chosen]).arrange(holes)
        self._rows = rows if isinstance(chosen, slice) else chosen[rows]
        self.reordered = not isinstance(self._rows, slice)
        # A formula may use the index, and sees years and other labels as they are.
        self.index = self.times.labels if self.times.kind else self.times.index

    def relabel(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Give a result back the labels, which may hold more than their times."""
        same = frame.index.equals(self.index)
        return frame.set_axis(self.times.labels) if same else frame

    def __iter__(self) -> Iterator[Any]:
        return iter(self._data.columns)

    def __len__(self) -> int:
        return self._data.shape[1]

    def __getitem__(self, name: str) -> Any:
        value = self._data[name] if name in self._data else self._namespace[name]
        given = self._data.index
        if isinstance(value, (pd.Series, pd.DataFrame)):
            if value.index.equals(given):
                return widened(value.iloc[self._rows].set_axis(self.index))
            if value.index.is_unique and value.index.isin(given).any():
                return widened(
                    value.reindex(given).iloc[self._rows].set_axis(self.index)
                )
        elif isinstance(value, (np.ndarray, list)) and _length(value) == len(given):
            return widened(np.asanyarray(value)[self._rows])
        if self.reordered and _holds_rows(value, len(given)):
            raise ValueError(
                f"The data are cut or put in time order, and the rows in {name!r} "
                "cannot be reordered with them. Make them a column of the data."
            )
        return value


def _chosen_rows(data: pd.DataFrame, subset: Any) -> Array:
    """The positions that ``data.loc[subset]`` has, each once."""
    try:
        return np.unique(pd.Series(np.arange(len(data)), data.index).loc[subset])
    except (KeyError, IndexError, TypeError, pd.errors.IndexingError) as error:
        raise ValueError(
            "subset must be True or False for each row of the data, or labels of "
            f"their index. pandas says: {error}"
        ) from None


def _length(value: Any) -> int | None:
    """The number of rows of an array, table or list."""
    if isinstance(value, (list, tuple)):
        return len(value)
    shape = getattr(value, "shape", None)
    return shape[0] if isinstance(shape, tuple) and shape else None


def _holds_rows(value: Any, nobs: int) -> bool:
    """Whether an object is as long as the data, or contains something that is."""
    if callable(value) or isinstance(value, ModuleType):
        return False
    parts = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
    return any(_length(part) == nobs for part in (value, *parts.values()))


class _RecordMissing(patsy.NAAction):
    """Drops incomplete rows as patsy does, but remembers which."""

    def handle_NA(self, values: Any, is_NAs: Any, origins: Any) -> Any:
        self.dropped = np.any(is_NAs, axis=0)
        return super().handle_NA(values, is_NAs, origins)


def evaluate(
    formula: str, data: Any, env: Any, trend: str | None, subset: Any, are_levels: bool
) -> tuple[pd.DataFrame, pd.DataFrame | None, str, tuple[str, ...]]:
    """A formula's series, regressors and trend, and what was done to the rows."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string; got {type(formula).__name__}.")
    frame = pd.DataFrame(to_pandas(data, "data"))
    try:
        variables = _Variables(frame, env.namespace, subset)
    except ValueError as error:
        raise ValueError(f"{error}{columns_hint(frame)}") from None
    env = env.with_outer_namespace(vars(patsy.builtins))
    _refuse_arithmetic(formula.partition("~")[0].strip())
    try:
        parsed = patsy.ModelDesc.from_formula(
            formula if "~" in formula else f"{formula} ~ 1"
        )
        if not parsed.lhs_termlist:
            raise ValueError("The formula needs a series on the left of '~'.")
        intercept = patsy.INTERCEPT in parsed.rhs_termlist
        if trend is None:
            trend = "c" if intercept else "n"
        elif "c" in trend and not intercept:
            raise ValueError(
                f"The formula removes the intercept and trend={trend!r} has one. "
                "Change one of them."
            )
        series = [_series(term, variables, env) for term in _own(parsed.lhs_termlist)]
        terms = [term for term in _own(parsed.rhs_termlist) if term != patsy.INTERCEPT]
        exog = _regressors(terms, "c" in trend, variables, env) if terms else None
    except (patsy.PatsyError, SyntaxError) as error:
        hint = columns_hint(frame) if len(frame) else ""
        raise ValueError(f"The formula cannot be evaluated.{hint} {error}") from error
    endog = variables.relabel(pd.concat(series, axis=1))
    exog = None if exog is None else variables.relabel(exog)
    notes = variables.times.notes
    if not are_levels:
        notes += _warn_of_backward_differences(variables.times, [endog, exog])
    return endog, exog, trend, notes


def _warn_of_backward_differences(
    times: Times, tables: list[pd.DataFrame | None]
) -> tuple[str, ...]:
    """Warn of terms that were differenced before the rows were sorted; return the text.

    A formula's own ``.diff()`` comes after the sorting, and lacks its oldest value.
    """
    if not times.newest_first:
        return ()
    for table in tables:
        if table is None or len(table) != len(times.index):
            continue
        # A lead such as x.shift(-1) lacks its newest value by design.
        terms = table.loc[:, ["shift(" not in name for name in table.columns]]
        values = read_columns(terms, "data")[0].values
        if warning := flag_backward_differences(times, values, list(terms)).warning:
            warn(warning, TimeOrderWarning)
            return (warning,)
    return ()


def _own(terms: list) -> list:
    return [patsy.Term(list(map(Factor, term.factors))) for term in terms]


def _refuse_arithmetic(left: str) -> None:
    """patsy reads both 'a - b' and 'a ** 2' as plain 'a'."""
    try:
        nodes = [ast.parse(left, mode="eval").body]
    except SyntaxError:
        return  # patsy's own syntax, which it will judge
    for node in nodes:
        if isinstance(node, ast.BinOp):
            if not isinstance(node.op, ast.Add):
                raise ValueError(
                    "The left of the formula takes series joined by '+'; got "
                    f"{left!r}. Wrap arithmetic in I()."
                )
            nodes += [node.left, node.right]


def _series(term: Any, variables: _Variables, env: Any) -> pd.DataFrame:
    """A term on the left as it evaluates, where patsy would turn text into dummies."""
    if len(term.factors) != 1:
        raise ValueError(
            f"The left of the formula takes series joined by '+'; got {term.name()!r}. "
            "Wrap arithmetic in I()."
        )
    factor, state = term.factors[0], {}  # type: ignore[var-annotated]
    for step in range(factor.memorize_passes_needed(state, env)):
        factor.memorize_chunk(state, step, variables)
        factor.memorize_finish(state, step)
    value = factor.eval(state, variables)
    frame = pd.DataFrame(to_pandas(value, term.name()))
    if not isinstance(value, (pd.Series, pd.DataFrame)):
        if len(frame) != len(variables.index):
            raise ValueError(
                f"{term.name()!r} has {len(frame)} rows and the data have "
                f"{len(variables.index)}. Use pandas methods that keep every row, "
                "such as .diff() in place of np.diff."
            )
        frame = frame.set_axis(variables.index)
    if frame.shape[1] == 1:
        return frame.set_axis([term.name()], axis=1)
    return frame.add_prefix(f"{term.name()}.")


def _regressors(
    terms: list, intercept: bool, variables: _Variables, env: Any
) -> pd.DataFrame:
    action = _RecordMissing()
    # The intercept decides how categories are coded, and then leaves for the trend.
    described = patsy.ModelDesc([], [patsy.INTERCEPT] * intercept + terms)
    matrix = patsy.dmatrix(described, variables, env, action, return_type="dataframe")
    for factor, info in matrix.design_info.factor_infos.items():
        _refuse_numbers_as_text(factor.name(), info.categories or ())
    rows = variables.index
    if len(action.dropped) != len(rows) or not (
        matrix.index.equals(rows[~action.dropped])
        or matrix.index.equals(pd.Index(np.flatnonzero(~action.dropped)))
    ):
        raise ValueError(
            "The right of the formula has other rows than the data. Use pandas "
            "methods that keep every row, and Series with the data's index."
        )
    values = np.full((len(rows), matrix.shape[1]), np.nan)
    values[~action.dropped] = matrix
    return pd.DataFrame(values, rows, matrix.columns).iloc[:, int(intercept) :]


def _refuse_numbers_as_text(name: str, levels: Any) -> None:
    texts = [level for level in levels if isinstance(level, str)]
    numeric = [
        t for t in texts if is_plain_number(t.translate(str.maketrans("", "", ",.%$ ")))
    ]
    if not name.startswith("C(") and texts and 2 * len(numeric) >= len(texts):
        odd = next((t for t in texts if not is_plain_number(t)), texts[0])
        raise ValueError(
            f"Column {quote(name)} holds numbers as text, such as {quote(odd)}, and "
            f"patsy would make a dummy of each. Convert it, or write C({name})."
        )
