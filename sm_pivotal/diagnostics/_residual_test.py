"""From a model's residuals to their autocorrelations, limits and tests."""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft, linalg, special

from ..core._typing import Array
from ..core.inference._schemes import DEFAULT_GRID
from ..core.laws._law import in_normalizers, sidak
from ..core.zero_tests._breusch_godfrey import LagsGivenRegressors, breusch_godfrey
from ..core.zero_tests._portmanteau import (
    Correlations,
    Portmanteau,
    correlations,
    leverages,
    only_if_both,
    portmanteau,
)
from ..data._sample import Sample, SampleSpec
from ..data.containers._table import read_table
from ..interop._parameters import at_most_one
from ..interop._residuals import ModelResiduals
from ..tools._limits import announce, check_memory

_LONG_LAGS = 1000  # at which the responses count as having died out
# Up to this absolute skewness, the robust test keeps its level alone.
_MILD_SKEWNESS = 1.0
# Below this p-value, the regressors explain more of the residuals than chance would.
_NOT_ORTHOGONAL = 0.001
# Up to this much bias left in its statistic, the regression test keeps its level alone.
_SMALL_BIAS = 0.15


class ResidualTest(NamedTuple):
    """The outcome of the test up to each lag.

    Attributes
    ----------
    table : DataFrame
        That of ``ResidualCheck.summary_frame``.
    test : Portmanteau
    skewed : bool
        Whether the test and the intervals also had to hold with a fixed variance.
    crowded : bool
        Whether the fit took so much of the sample that two tests had to reject.
    chance : float
        The R-squared on all the lags that chance alone would give.
    """

    table: pd.DataFrame
    test: Portmanteau
    skewed: bool
    crowded: bool
    chance: float


class _Standardized(NamedTuple):
    """Residuals (d, N) of variance 1, which are zero where they are not present.

    ``values`` is ``root @ white``, and the series of ``white`` are uncorrelated.
    """

    values: Array
    white: Array
    root: Array
    present: Array


class _Evidence(NamedTuple):
    """What either test gives, with a robust and with a fixed variance.

    The variances (m, d, d) are those of the residuals' correlations, and the ``bias``
    (m,) is that which the model's terms give their autocorrelations.
    """

    robust: Portmanteau
    fixed: Portmanteau | None
    robust_variances: Array
    fixed_variances: Array
    bias: Array


def residual_test(
    residuals: ModelResiduals, sample: Sample, nlags: int, alpha: float
) -> ResidualTest:
    """Test the residuals up to each lag, and give each lag an interval."""
    series = _standardize(sample)
    skewed = _is_skewed(series)
    acf = correlations(series.values, series.present, nlags)
    evidence, *further = _gather_evidence(residuals, sample, series, acf, skewed)
    tests = [part.robust for part in (evidence, *further)]
    variances = evidence.robust_variances
    errors = acf.robust_errors
    if skewed:
        assert evidence.fixed is not None
        tests.append(evidence.fixed)
        variances = np.maximum(variances, evidence.fixed_variances)
        errors = np.maximum(errors, acf.fixed_errors)
    test = functools.reduce(only_if_both, tests)
    shifts = -evidence.bias[:, None, None] * (series.root @ series.root)
    table = _interval_table(acf.values, variances, shifts, sample, alpha)
    table.insert(3, "pvalue", test.pvalue)
    # Each degree of freedom adds the variance of one correlation to one series' share.
    usual_variance = np.nansum(errors**2) / max(np.isfinite(errors).sum(), 1)
    chance = test.df[-1] * usual_variance / len(sample.names)
    return ResidualTest(table, test, skewed, bool(further), float(chance))


def _gather_evidence(
    residuals: ModelResiduals,
    sample: Sample,
    series: _Standardized,
    acf: Correlations,
    skewed: bool,
) -> list[_Evidence]:
    """The evidence of the model's own test, and that of the other one if it is needed.

    Each test allows for the fit to first order. Where the fit takes much of the sample,
    the next order makes one of them reject too often: the portmanteau test of a large
    VAR, and the regression test with many persistent regressors.
    """
    by_portmanteau = functools.partial(
        _portmanteau_evidence, residuals, sample, series, acf, skewed
    )
    design = _orthogonal_design(residuals, sample, series)
    nlags = len(acf.values)
    if design is None:
        return [by_portmanteau(*_terms_effect(residuals, nlags))]
    by_regression = _regression_evidence(design, residuals, sample, series, acf)
    if residuals.responses or residuals.model_df:
        return [by_portmanteau(*_terms_effect(residuals, nlags)), by_regression]
    # The regression test removes the bias b of each lag alone. If the lags share a
    # bias, a share of about sum(b) of it stays, and adds its square to the statistic.
    bias = by_regression.bias
    if sample.nobs * np.sum(np.square(bias * bias.sum())) <= _SMALL_BIAS:
        return [by_regression]
    inflation = np.sqrt(sample.nobs / _dof(sample, design))
    return [by_regression, by_portmanteau(bias, inflation)]


def _standardize(sample: Sample) -> _Standardized:
    values = sample.residuals.values / sample.residuals.rms[:, None]
    present = sample.terms.present
    if present is None:
        present = np.ones(values.shape, bool)
    covariance = values @ values.T / present.all(axis=0).sum()
    # The symmetric root makes the test independent of the order of the series.
    sizes, directions = np.linalg.eigh(covariance)
    root = directions * np.sqrt(sizes) @ directions.T
    return _Standardized(values, np.linalg.solve(root, values), root, present)


def _is_skewed(series: _Standardized) -> bool:
    """Whether any of the series is clearly skewed, as it is or after whitening."""
    both = np.vstack([series.values, series.white])
    counts = np.tile(series.present.sum(axis=1), 2)
    squares = both * both
    skewness = (squares * both).sum(axis=1) / squares.sum(axis=1) ** 1.5 * counts**0.5
    return bool(np.abs(skewness).max() > _MILD_SKEWNESS)


def _orthogonal_design(
    residuals: ModelResiduals, sample: Sample, series: _Standardized
) -> Array | None:
    """A constant and the regressors, if the fit has made the residuals orthogonal.

    If a model lacks a constant that it needs, its residuals less their mean still
    follow the regressors. Removing those from the lags would then remove the very
    autocorrelation that is to be found, so the plain residuals must be tested.
    """
    if residuals.design is None:
        return None
    design = np.c_[np.ones(series.values.shape[1]), residuals.design[sample.rows.take]]
    design[~series.present.all(axis=0)] = 0.0
    # This is N times the R-squared of the residuals on the design.
    projections = series.white @ linalg.orth(at_most_one(design), 1e-10)
    pvalue = special.chdtrc(projections.size, np.square(projections).sum())
    return design if pvalue > _NOT_ORTHOGONAL else None


def _portmanteau_evidence(
    residuals: ModelResiduals,
    sample: Sample,
    series: _Standardized,
    acf: Correlations,
    skewed: bool,
    bias: Array,
    inflation: float,
) -> _Evidence:
    """The test of a model whose own past determines its parameters.

    With r the correlations less their ``bias``, s their standard errors times the
    ``inflation``, and J their derivative by the parameters, the statistic is the
    squared length of the part of r / s that is orthogonal to J / s. The variance of
    a correlation is s ** 2 times one minus its leverage in J.
    """
    nlags, dim, _ = acf.values.shape
    units = sample.residuals.rms * sample.residuals.scale
    responses = residuals.responses_to(max(nlags, min(_LONG_LAGS, sample.nobs)))
    jacobian = series.root @ (responses * (units / units.max())[:, None])
    jacobian /= np.linalg.norm(jacobian, axis=(0, 1)).clip(1e-300)
    white = acf if dim == 1 else correlations(series.white, series.present, nlags)
    unbiased = white.values - bias[:, None, None] * np.eye(dim)

    def test(errors: Array) -> Portmanteau:
        return portmanteau(
            unbiased, errors * inflation, jacobian[:nlags], residuals.model_df
        )

    # The fit shrinks a correlation only as far as both rest on the same rows.
    shared = residuals.estimated * residuals.paired
    removed = shared * leverages(jacobian)[:nlags, None]
    factors = inflation**2 * (1 - removed).clip(0)
    return _Evidence(
        test(white.robust_errors),
        test(white.fixed_errors) if skewed else None,
        factors * acf.robust_errors**2,
        factors * acf.fixed_errors**2,
        bias,
    )


def _regression_evidence(
    design: Array,
    residuals: ModelResiduals,
    sample: Sample,
    series: _Standardized,
    acf: Correlations,
) -> _Evidence:
    """The test of a model with regressors, or with derivatives in their place.

    With z a lagged residual less its fit on the regressors, the correlation at that lag
    is sum(e z) / N. Its variance is sum(e ** 2 z ** 2) / (N (N - k)), and e ** 2 is 1
    in the fixed one. Rows that were appended after the fit add their full share.
    """
    nlags, dim, _ = acf.values.shape
    _check_regression_cost(residuals, sample, nlags)
    lags = LagsGivenRegressors(series.white, design, nlags)
    dof = _dof(sample, design)
    robust_sums = np.zeros((nlags, dim, dim))
    fixed_sums = np.zeros((nlags, 1, dim))
    for rows, block in lags.blocks():
        squares = np.square(series.root @ block.reshape(nlags, dim, -1)).swapaxes(1, 2)
        robust_sums += np.square(series.values[:, rows]) @ squares
        fixed_sums += squares.sum(axis=1, keepdims=True)

    def variances(sums: Array, unfitted_errors: Array) -> Array:
        share = residuals.estimated
        return share * sums / (sample.nobs * dof) + (1 - share) * unfitted_errors**2

    return _Evidence(
        *breusch_godfrey(lags, dof),
        variances(robust_sums, acf.robust_errors),
        variances(fixed_sums, acf.fixed_errors),
        lags.bias,
    )


def _dof(sample: Sample, design: Array) -> int:
    """N - k, for a design that has a constant before the model's k regressors."""
    return max(sample.nobs - design.shape[1] + 1, 1)


def seconds_to_test(residuals: ModelResiduals, sample: Sample, nlags: int) -> float:
    """Roughly how long ``residual_test`` takes."""
    columns = nlags * len(sample.names)
    if residuals.design is None:
        return 1e-7 * columns**2
    return 1e-10 * sample.nobs * columns**2 + 4e-10 * columns**3


def _check_regression_cost(
    residuals: ModelResiduals, sample: Sample, nlags: int
) -> None:
    advice = (
        "Lower nlags, or pass the model's residuals in place of the model, with its "
        "number of AR and MA parameters as model_df."
    )
    check_memory(4.5 * 8.0 * (nlags * len(sample.names)) ** 2, advice)
    announce(seconds_to_test(residuals, sample, nlags), "The check", advice)


def _interval_table(
    acf: Array, variances: Array, shifts: Array, sample: Sample, alpha: float
) -> pd.DataFrame:
    """Each lag's correlation, with limits that reach to it and to its unbiased value.

    Of several series, each lag shows the pair whose correlation stands out most, and
    its limits allow for that choice.
    """
    nlags, dim, _ = acf.shape
    # The second term is the size of what first-order theory leaves out.
    errors = np.sqrt(variances + (2 / sample.nobs) ** 2)
    half_widths = -special.ndtri(sidak(alpha, dim**2) / 2) * errors
    lower = acf + np.minimum(shifts, 0) - half_widths
    upper = acf + np.maximum(shifts, 0) + half_widths
    prominence = np.nan_to_num(np.abs(acf + shifts) / errors)
    series, lagged = np.divmod(prominence.reshape(nlags, -1).argmax(axis=1), dim)
    chosen = np.arange(nlags), series, lagged
    columns = {
        "acf": acf[chosen],
        "lower": lower[chosen].clip(-1, 1),
        "upper": upper[chosen].clip(-1, 1),
    }
    if dim > 1:
        columns["series"] = [sample.names[i] for i in series.tolist()]
        columns["lagged"] = [sample.names[i] for i in lagged.tolist()]
    return pd.DataFrame(columns, pd.RangeIndex(1, nlags + 1, name="lag"))


def mean_pvalues(sample: Sample) -> Array:
    """Each series' p-value for a mean of zero, by the cosine normalizer."""
    centred = sample.residuals.values
    cosines = min(DEFAULT_GRID, sample.nobs // 2)
    waves = fft.dct(centred, norm="ortho")[:, 1 : cosines + 1]
    sums = np.nansum(sample.endog / sample.residuals.scale[:, None], axis=1)
    errors = np.sqrt(centred.shape[1] * np.square(waves).mean(axis=1))
    return 2 * special.stdtr(cosines, -np.abs(in_normalizers(sums, errors)))


def _terms_effect(residuals: ModelResiduals, nlags: int) -> tuple[Array, float]:
    """The bias (m,) that the model's terms cause, and the factor on the errors."""
    if residuals.terms is None:
        return np.zeros(nlags), 1.0
    arguments = dict(residuals.terms)
    if arguments["exog"] is not None:
        size = len(residuals.values)
        arguments["exog"] = {
            name: column[len(column) - size :]
            for name, column in arguments["exog"].items()
        }
    arguments["trend"] = "ct" if "t" in arguments["trend"] else "c"
    table = read_table(residuals.values.to_numpy(), "endog")
    terms = SampleSpec(**arguments, missing="pairwise").rows_and_terms(table)[1]
    inflation = terms.nobs / max(terms.dof, 1) if terms.rank > 1 else 1.0
    return terms.null_acf(nlags)[1:], float(np.sqrt(inflation))
