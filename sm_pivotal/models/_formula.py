"""From a patsy formula to series and regressors, with no row lost in silence."""

import ast
import re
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

_CENTERING = re.compile(r"\b(center|standardize|scale)\(")


class _Variables(Mapping):
    """The data's columns and the caller's arrays, in time order.

    Rows are ordered before the formula is evaluated, because ``.diff()`` and
    ``.shift()`` depend on the order.
    """

    def __init__(self, data: pd.DataFrame, namespace: Mapping, subset: Any) -> None:
        self._data = data
        self._namespace = namespace
        chosen = slice(None) if subset is None else _chosen_rows(data, subset)
        holes = data.isna().to_numpy().T[:, chosen]
        time_order, self.times = read_times(data.index[chosen]).arrange(holes)
        # The positions in the data of the rows to use, in time order.
        self._rows = time_order if isinstance(chosen, slice) else chosen[time_order]
        self.reordered = not isinstance(self._rows, slice)
        # A formula may use the index, and sees years and other labels as they are.
        self.index = self.times.labels if self.times.kind else self.times.index

    def relabel(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Give evaluated terms the data's labels, which may hold more than times."""
        if frame.index.equals(self.index):
            return frame.set_axis(self.times.labels)
        return frame

    def __iter__(self) -> Iterator[Any]:
        return iter(self._data.columns)

    def __len__(self) -> int:
        return self._data.shape[1]

    def __getitem__(self, name: str) -> Any:
        variable = self._data[name] if name in self._data else self._namespace[name]
        data_index = self._data.index
        nrows = len(data_index)
        if isinstance(variable, (pd.Series, pd.DataFrame)):
            if variable.index.equals(data_index):
                return self._in_time_order(variable)
            if variable.index.is_unique and variable.index.isin(data_index).any():
                return self._in_time_order(variable.reindex(data_index))
        elif isinstance(variable, (np.ndarray, list)) and _length(variable) == nrows:
            return widened(np.asanyarray(variable)[self._rows])
        if self.reordered and _holds_rows(variable, nrows):
            raise ValueError(
                f"The data are cut or put in time order, and the rows in {name!r} "
                "cannot be reordered with them. Make them a column of the data."
            )
        return variable

    def _in_time_order(self, variable: pd.Series | pd.DataFrame) -> Any:
        """The rows to use of a variable that has the data's index."""
        return widened(variable.iloc[self._rows].set_axis(self.index))


def _chosen_rows(data: pd.DataFrame, subset: Any) -> Array:
    """The positions that ``data.loc[subset]`` has, each once."""
    try:
        return np.unique(pd.Series(np.arange(len(data)), data.index).loc[subset])
    except (KeyError, IndexError, TypeError, pd.errors.IndexingError) as error:
        raise ValueError(
            "subset must be True or False for each row of the data, or labels of "
            f"their index. pandas says: {error}"
        ) from None


def _length(variable: Any) -> int | None:
    """The number of rows of an array, table or list."""
    if isinstance(variable, (list, tuple)):
        return len(variable)
    shape = getattr(variable, "shape", None)
    return shape[0] if isinstance(shape, tuple) and shape else None


def _holds_rows(variable: Any, nrows: int) -> bool:
    """Whether an object is as long as the data, or contains something that is."""
    if callable(variable) or isinstance(variable, ModuleType):
        return False
    if isinstance(variable, Mapping):
        members = variable.values()
    else:
        members = getattr(variable, "__dict__", {}).values()
    return any(_length(candidate) == nrows for candidate in (variable, *members))


class _RecordMissing(patsy.NAAction):
    """Drops incomplete rows as patsy does, but remembers which."""

    def handle_NA(self, values: Any, is_NAs: Any, origins: Any) -> Any:
        self.dropped = np.any(is_NAs, axis=0)
        return super().handle_NA(values, is_NAs, origins)


def evaluate(
    formula: str, data: Any, env: Any, trend: str | None, subset: Any, are_levels: bool
) -> tuple[pd.DataFrame, pd.DataFrame | None, str, tuple[str, ...]]:
    """A formula's series, regressors and trend, and notes on what was done to the rows.

    ``are_levels`` says that the estimator will take differences, so that the formula's
    terms are not suspected of being differences already.
    """
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string; got {type(formula).__name__}.")
    frame = pd.DataFrame(to_pandas(data, "data"))
    try:
        variables = _Variables(frame, env.namespace, subset)
    except ValueError as error:
        raise ValueError(f"{error}{columns_hint(frame)}") from None
    env = env.with_outer_namespace(vars(patsy.builtins))
    left_side, _, _ = formula.partition("~")
    _refuse_arithmetic(left_side.strip())

    try:
        parsed = patsy.ModelDesc.from_formula(
            formula if "~" in formula else f"{formula} ~ 1"
        )
        if not parsed.lhs_termlist:
            raise ValueError("The formula needs a series on the left of '~'.")
        trend = _choose_trend(trend, patsy.INTERCEPT in parsed.rhs_termlist)
        left_terms = _with_safe_factors(parsed.lhs_termlist)
        series = [_series(term, variables, env) for term in left_terms]
        right_terms = _with_safe_factors(parsed.rhs_termlist)
        exog_terms = [term for term in right_terms if term != patsy.INTERCEPT]
        exog = None
        if exog_terms:
            exog = _regressors(exog_terms, "c" in trend, variables, env)
    except (patsy.PatsyError, SyntaxError) as error:
        hint = columns_hint(frame) if len(frame) else ""
        raise ValueError(f"The formula cannot be evaluated.{hint} {error}") from error

    endog = variables.relabel(pd.concat(series, axis=1))
    _refuse_centering_of_gaps(endog)
    if exog is not None:
        exog = variables.relabel(exog)
        _refuse_centering_of_gaps(exog)
    notes = variables.times.notes
    if not are_levels:
        notes += _warn_of_backward_differences(variables.times, [endog, exog])
    return endog, exog, trend, notes


def _refuse_centering_of_gaps(terms: pd.DataFrame) -> None:
    """Explain a term that patsy left empty, by taking the mean of missing values."""
    for name, is_empty in terms.isna().all().items():
        if is_empty and len(terms) and _CENTERING.search(str(name)):
            raise ValueError(
                f"Every value of {name!r} is missing. One missing value is enough "
                "for that under patsy's center, standardize and scale. Leave the "
                "function out, or write the term as in I(x - x.mean())."
            )


def _choose_trend(trend: str | None, has_intercept: bool) -> str:
    """The trend that was passed, or else the one that the formula implies."""
    if trend is None:
        return "c" if has_intercept else "n"
    if "c" in trend and not has_intercept:
        raise ValueError(
            f"The formula removes the intercept and trend={trend!r} has one. "
            "Change one of them."
        )
    return trend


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


def _with_safe_factors(terms: list) -> list:
    """The same terms, made of ``Factor``s, whose meaning no dtype changes."""
    return [patsy.Term([Factor(factor) for factor in term.factors]) for term in terms]


def _refuse_arithmetic(left: str) -> None:
    """Refuse operators other than '+' on the left of a formula.

    patsy would read both 'a - b' and 'a ** 2' as plain 'a'.
    """
    try:
        nodes = [ast.parse(left, mode="eval").body]
    except SyntaxError:
        return  # this is not Python, so patsy will accept or refuse it
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.BinOp):
            if not isinstance(node.op, ast.Add):
                raise ValueError(
                    "The left of the formula takes series joined by '+'; got "
                    f"{left!r}. Wrap arithmetic in I()."
                )
            nodes += [node.left, node.right]


def _series(term: Any, variables: _Variables, env: Any) -> pd.DataFrame:
    """Evaluate a term on the left. A design matrix would turn text into dummies."""
    if len(term.factors) != 1:
        raise ValueError(
            f"The left of the formula takes series joined by '+'; got {term.name()!r}. "
            "Wrap arithmetic in I()."
        )
    (factor,) = term.factors
    # Stateful transforms, such as center(), first pass over the data to learn from it.
    state: dict[str, Any] = {}
    for which_pass in range(factor.memorize_passes_needed(state, env)):
        factor.memorize_chunk(state, which_pass, variables)
        factor.memorize_finish(state, which_pass)
    evaluated = factor.eval(state, variables)

    frame = pd.DataFrame(to_pandas(evaluated, term.name()))
    if not isinstance(evaluated, (pd.Series, pd.DataFrame)):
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
    """The design matrix of the terms on the right, with NaN in incomplete rows."""
    # The intercept decides how categories are coded. Its column is dropped at the end,
    # since the trend holds the constant.
    if intercept:
        terms = [patsy.INTERCEPT, *terms]
    na_action = _RecordMissing()
    matrix = patsy.dmatrix(
        patsy.ModelDesc([], terms), variables, env, na_action, return_type="dataframe"
    )
    for factor, info in matrix.design_info.factor_infos.items():
        _refuse_numbers_as_text(factor.name(), info.categories or ())

    # patsy labels the rows that it keeps by the index, or by position if it saw none.
    rows = variables.index
    complete = ~na_action.dropped
    has_data_rows = len(complete) == len(rows) and (
        matrix.index.equals(rows[complete])
        or matrix.index.equals(pd.Index(np.flatnonzero(complete)))
    )
    if not has_data_rows:
        raise ValueError(
            "The right of the formula has other rows than the data. Use pandas "
            "methods that keep every row, and Series with the data's index."
        )

    values = np.full((len(rows), matrix.shape[1]), np.nan)
    values[complete] = matrix
    regressors = pd.DataFrame(values, rows, matrix.columns)
    return regressors.iloc[:, 1:] if intercept else regressors


def _refuse_numbers_as_text(name: str, categories: Any) -> None:
    """Refuse a factor if half or more of its texts look like numbers."""
    texts = [category for category in categories if isinstance(category, str)]
    if name.startswith("C(") or not texts:
        return
    drop_symbols = str.maketrans("", "", ",.%$ ")
    numeric = [text for text in texts if is_plain_number(text.translate(drop_symbols))]
    if 2 * len(numeric) >= len(texts):
        # The best example is a text that kept the column from being read as numbers.
        example = next((text for text in texts if not is_plain_number(text)), texts[0])
        raise ValueError(
            f"Column {quote(name)} holds numbers as text, such as {quote(example)}, "
            f"and patsy would make a dummy of each. Convert it, or write C({name})."
        )
