"""Evaluating a formula's factors so that no dtype changes their meaning."""

import ast
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..data.containers._convert import to_floats

# The name under which a rewritten factor calls ``_as_signed_numbers``.
_CONVERTER_NAME = "_sm_pivotal_numbers"
# The widest nullable dtype for each of NumPy's kinds of number.
_NULLABLE = {"b": "boolean", "i": "Int64", "u": "Int64", "f": "Float64"}


class Factor(patsy.EvalFactor):
    """A factor that subtracts booleans as numbers, and keeps missing values missing."""

    def __init__(self, factor: Any) -> None:
        tree = _DifferencesInNumbers().visit(ast.parse(factor.code, mode="eval"))
        super().__init__(ast.unparse(tree), factor.origin)
        self._name = factor.name()

    def name(self) -> str:
        return self._name

    def memorize_chunk(self, state: Any, which_pass: int, data: Mapping) -> None:
        super().memorize_chunk(state, which_pass, _with_converter(_AsFloats(data)))

    def eval(self, memorize_state: Any, data: Mapping) -> Any:
        try:
            evaluated = super().eval(memorize_state, _with_converter(data))
        except patsy.PatsyError:  # much of NumPy and patsy cannot take pd.NA
            floats = _AsFloats(data)
            evaluated = super().eval(memorize_state, _with_converter(floats))
            evaluated = floats.restore_holes(evaluated)
        if hasattr(evaluated, "contrast"):  # the result of C()
            evaluated.data = _for_patsy(evaluated.data)
            return evaluated
        return _for_patsy(evaluated)


class _DifferencesInNumbers(ast.NodeTransformer):
    """Rewrites ``x.diff()`` and ``np.diff(x)`` so that x is made a number first.

    The ``diff`` of booleans is an exclusive or, and that of unsigned integers wraps
    round. Elsewhere in a formula booleans stay as they are, so that ``~x`` works.
    """

    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "diff":
            node.func.value = _converter_call(node.func.value)
            if node.args:  # np.diff takes the series as its first argument
                node.args[0] = _converter_call(node.args[0])
        return node


class _AsFloats(Mapping):
    """A formula's variables, with NaN in place of the ``pd.NA`` of nullable numbers.

    It records the rows at which a nullable variable that was looked up is missing.
    """

    def __init__(self, data: Mapping) -> None:
        self._data = data
        self._holes: Any = False
        self._index = None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __getitem__(self, name: str) -> Any:
        variable = self._data[name]
        if not _is_nullable(variable):
            return variable
        self._holes = self._holes | variable.isna().to_numpy()
        self._index = variable.index
        return _as_floats(variable) if variable.hasnans else _for_patsy(variable)

    def restore_holes(self, evaluated: Any) -> Any:
        """Make a factor missing at the rows where one of its variables was."""
        if np.any(self._holes) and np.shape(evaluated) == np.shape(self._holes):
            return pd.Series(evaluated, self._index).convert_dtypes().mask(self._holes)
        return evaluated


def widened(variable: Any) -> Any:
    """A variable in a dtype whose arithmetic does not wrap round."""
    if isinstance(variable, pd.DataFrame):
        columns = [widened(column) for _, column in variable.items()]
        return pd.concat(columns, axis=1) if columns else variable
    if not isinstance(variable, (pd.Series, np.ndarray)):
        return variable
    kind = variable.dtype.kind
    exceeds_int64 = kind == "u" and len(variable) and variable.max() >= 2**63
    if _is_nullable(variable):
        return variable.astype("Float64" if exceeds_int64 else _NULLABLE[kind])
    if kind in "iu":
        return variable.astype(np.float64 if exceeds_int64 else np.int64)
    if isinstance(variable, pd.Series) and _holds_boolean_objects(variable):
        return variable.astype("boolean")
    return _for_patsy(variable)


def _holds_boolean_objects(series: pd.Series) -> bool:
    return series.dtype == object and pd.api.types.infer_dtype(series) == "boolean"


def _is_nullable(variable: Any) -> bool:
    """Whether a variable is a Series of numbers or booleans that can hold ``pd.NA``."""
    return (
        isinstance(variable, pd.Series)
        and not isinstance(variable.dtype, np.dtype)
        and variable.dtype.kind in _NULLABLE
    )


def _for_patsy(variable: Any) -> Any:
    """A variable in a dtype that patsy reads rightly.

    Nullable and Decimal numbers become floats, since patsy would take them for
    categories. Text, and booleans with gaps, become objects with None in the gaps.
    """
    if not isinstance(variable, pd.Series):
        return variable
    if isinstance(variable.dtype, pd.CategoricalDtype):
        return variable
    if isinstance(variable.dtype, np.dtype) and variable.dtype != object:
        return variable
    kind = pd.api.types.infer_dtype(variable)
    if kind == "boolean" and not variable.hasnans:
        return variable.astype(bool)
    if kind in ("string", "mixed", "mixed-integer", "boolean"):
        return variable.astype(object).where(variable.notna(), None)
    return _as_floats(variable)


def _as_floats(series: pd.Series) -> pd.Series:
    """A Series as floats, or as it is if some of its values are no numbers."""
    numbers, unreadable = to_floats(series)
    if unreadable.size:
        return series
    return pd.Series(numbers, series.index, name=series.name)


def _converter_call(node: ast.expr) -> ast.expr:
    """The expression that applies ``_as_signed_numbers`` to another."""
    return ast.Call(ast.Name(_CONVERTER_NAME, ast.Load()), [node], [])


def _with_converter(variables: Any) -> Mapping:
    """The variables, and the function that a rewritten factor calls."""
    return ChainMap({_CONVERTER_NAME: _as_signed_numbers}, variables)


def _as_signed_numbers(variable: Any) -> Any:
    """Booleans and unsigned integers as floats, and anything else as it is."""
    if isinstance(variable, pd.DataFrame):
        return variable.apply(_as_signed_numbers)
    if isinstance(variable, (pd.Series, np.ndarray)) and variable.dtype.kind in "bu":
        return variable.astype("Float64" if _is_nullable(variable) else float)
    return variable
