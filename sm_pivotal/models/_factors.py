"""Evaluating a formula's factors so that no dtype changes their meaning."""

import ast
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..data.containers._convert import to_floats

_NUMBERS = "_sm_pivotal_numbers"
_NULLABLE = {"b": "boolean", "i": "Int64", "u": "Int64", "f": "Float64"}


class Factor(patsy.EvalFactor):
    """A factor whose differences are taken in numbers, and whose holes stay holes."""

    def __init__(self, factor: Any) -> None:
        tree = _DifferencesInNumbers().visit(ast.parse(factor.code, mode="eval"))
        super().__init__(ast.unparse(tree), factor.origin)
        self._name = factor.name()

    def name(self) -> str:
        return self._name

    def memorize_chunk(self, state: Any, which_pass: int, data: Mapping) -> None:
        super().memorize_chunk(state, which_pass, _with_helper(_AsFloats(data)))

    def eval(self, memorize_state: Any, data: Mapping) -> Any:
        try:
            value = super().eval(memorize_state, _with_helper(data))
        except patsy.PatsyError:  # much of NumPy and patsy cannot take pd.NA
            floats = _AsFloats(data)
            value = super().eval(memorize_state, _with_helper(floats))
            if np.any(floats.holes) and np.shape(value) == np.shape(floats.holes):
                value = (
                    pd.Series(value, floats.index).convert_dtypes().mask(floats.holes)
                )
        if hasattr(value, "contrast"):  # the result of C()
            value.data = _for_patsy(value.data)
            return value
        return _for_patsy(value)


class _DifferencesInNumbers(ast.NodeTransformer):
    """Booleans must keep their logic, but their ``diff`` is an exclusive or."""

    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "diff":
            node.func.value = _wrapped(node.func.value)
            node.args[:1] = map(_wrapped, node.args[:1])  # for np.diff
        return node


class _AsFloats(Mapping):
    """Variables whose nullable numbers are floats; ``holes`` marks their gaps."""

    def __init__(self, data: Mapping) -> None:
        self._data = data
        self.holes: Any = False
        self.index = None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __getitem__(self, name: str) -> Any:
        value = self._data[name]
        if not _is_nullable(value):
            return value
        self.holes, self.index = self.holes | value.isna().to_numpy(), value.index
        return _floats(value) if value.hasnans else _for_patsy(value)


def widened(value: Any) -> Any:
    """A variable in a dtype whose arithmetic does not wrap round."""
    if isinstance(value, pd.DataFrame):
        columns = [widened(column) for _, column in value.items()]
        return pd.concat(columns, axis=1) if columns else value
    if not isinstance(value, (pd.Series, np.ndarray)):
        return value
    kind = value.dtype.kind
    huge = kind == "u" and len(value) and value.max() >= 2**63
    if _is_nullable(value):
        return value.astype("Float64" if huge else _NULLABLE[kind])
    if kind in "iu":
        return value.astype(np.float64 if huge else np.int64)
    if isinstance(value, pd.Series) and _holds_booleans(value):
        return value.astype("boolean")
    return _for_patsy(value)


def _holds_booleans(value: pd.Series) -> bool:
    return value.dtype == object and pd.api.types.infer_dtype(value) == "boolean"


def _is_nullable(value: Any) -> bool:
    native = not isinstance(value, pd.Series) or isinstance(value.dtype, np.dtype)
    return not native and value.dtype.kind in _NULLABLE


def _for_patsy(value: Any) -> Any:
    """Nullable and Decimal numbers as floats, which patsy would take for categories."""
    if not isinstance(value, pd.Series) or isinstance(value.dtype, pd.CategoricalDtype):
        return value
    if isinstance(value.dtype, np.dtype) and value.dtype != object:
        return value
    kind = pd.api.types.infer_dtype(value)
    if kind == "boolean" and not value.hasnans:
        return value.astype(bool)
    if kind in ("string", "mixed", "mixed-integer", "boolean"):
        return value.astype(object).where(value.notna(), None)
    return _floats(value)


def _floats(value: pd.Series) -> pd.Series:
    numbers, bad = to_floats(value)
    return value if bad.size else pd.Series(numbers, value.index, name=value.name)


def _wrapped(node: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(_NUMBERS, ast.Load()), [node], [])


def _with_helper(data: Any) -> Mapping:
    return ChainMap({_NUMBERS: _numbers}, data)


def _numbers(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return value.apply(_numbers)
    if isinstance(value, (pd.Series, np.ndarray)) and value.dtype.kind in "bu":
        return value.astype("Float64" if _is_nullable(value) else float)
    return value
