"""The sample that ``from_results`` analyses."""

from dataclasses import replace
from typing import Any

from statsmodels.tsa.statespace.mlemodel import MLEModel

from ..data._differences import Differences
from ..data._sample import Sample, SampleSpec
from ..data.containers._table import read_table
from ._fitted import FittedModel, read_fitted, results_and_model


def sample_of(results: Any, arguments: dict[str, Any]) -> Sample:
    """A fitted model's series, where some ``arguments`` replace the model's own."""
    sample = _sample(read_fitted(results), arguments)
    _, model = results_and_model(results)
    given = model.data.orig_endog
    skipped = len(given) - len(sample.source.table.index)
    source = replace(
        sample.source,
        container=type(given),
        skipped=skipped,
        gapless_model="" if isinstance(model, MLEModel) else type(model).__name__,
    )
    return replace(sample, source=source)


def _sample(fitted: FittedModel, arguments: dict[str, Any]) -> Sample:
    """The model's own sample, unless other differences than its own are asked for."""
    taken = fitted.differences
    orders = {"diff": taken.order, "seasonal_diff": taken.seasonal_order}
    if _keeps_differences(taken, arguments):
        other_arguments = {
            name: argument for name, argument in arguments.items() if name not in orders
        }
        sample = _as_the_model_has_it(fitted, other_arguments)
        return replace(sample, rows=replace(sample.rows, differences=taken))
    if fitted.levels is None:  # the model took no differences
        return _as_the_model_has_it(fitted, arguments)
    # The model's trend refers to its own differences, so it does not carry over.
    endog, exog = fitted.levels()
    defaults: dict[str, Any] = {**orders, "exog": exog, "period": taken.period}
    sample = SampleSpec(**defaults | arguments).sample(read_table(endog, "endog"))
    note = f"The series is the one that the fitted {fitted.description} was given."
    return replace(sample, notes=(note,))


def _keeps_differences(taken: Differences, arguments: dict[str, Any]) -> bool:
    """Whether the arguments ask for the differences that the model has taken."""
    wanted = SampleSpec(
        diff=arguments.get("diff", taken.order),
        seasonal_diff=arguments.get("seasonal_diff", taken.seasonal_order),
    ).differences
    same_orders = (
        wanted.order == taken.order and wanted.seasonal_order == taken.seasonal_order
    )
    same_period = not taken.period or arguments.get("period") in (None, taken.period)
    # Without seasonal_diff, a period is that of the seasonal terms alone.
    return same_orders and (same_period or "seasonal_diff" not in arguments)


def _as_the_model_has_it(fitted: FittedModel, arguments: dict[str, Any]) -> Sample:
    """The sample of the series that the model treats as stationary."""
    offset = None
    if fitted.offset is not None and "exog" not in arguments:
        offset = fitted.offset()
    spec = SampleSpec(**fitted.terms | arguments)
    table = read_table(fitted.endog, "endog")
    sample = spec.sample(table, offset, by_clock="seasonal" in arguments)
    return replace(sample, notes=(fitted.note,))
