"""Self-normalized inference on how predictable a time series is.

The public interface is the names in ``__all__``.
"""

import importlib
from types import ModuleType

from ._distribution import pivot_distribution
from .diagnostics._check_models import check_models
from .diagnostics._check_residuals import ResidualCheck, check_residuals
from .forecasts._compare import compare_forecasts
from .forecasts._results import ForecastComparison
from .models._estimators import (
    MultivariatePivotalFPE,
    PivotalACF,
    PivotalFPE,
    PivotalPACF,
)
from .models._population import population_measures, var_population_measures
from .panel._fit import fit_many
from .panel._horizons import PanelHorizonResults
from .panel._results import PanelResults
from .results._ar_comparison import ARComparison
from .results._breaks import BreakTest
from .results._contrasts import ContrastResults
from .results._correlograms import PivotalACFResults, PivotalPACFResults
from .results._cross_correlations import CrossCorrelationResults
from .results._fpe import PivotalFPEResults
from .results._gains import GainResults, HorizonGainResults
from .results._horizons import HorizonResults
from .results._model_comparison import ModelComparison
from .results._multivariate import MultivariatePivotalFPEResults
from .results._orders import OrderSelection, OrderTest
from .results._relevance import RelevanceTest
from .results._rolling import RollingResults
from .results._white_noise import WhiteNoiseTest
from .stand_ins._correlograms import acf, pacf, plot_acf, plot_pacf
from .stand_ins._cross_correlations import ccf, plot_ccf
from .tools._warnings import (
    ARFitWarning,
    CalendarGapWarning,
    ComparisonWarning,
    EndEffectWarning,
    FailedSeriesWarning,
    ForecastWarning,
    IndefiniteWarning,
    LevelShiftWarning,
    LongRunWarning,
    NonstationarityWarning,
    OutlierWarning,
    PivotalWarning,
    SeasonWarning,
    TimeOrderWarning,
)

__version__ = "0.5.0"

__all__ = [
    "ARComparison",
    "ARFitWarning",
    "BreakTest",
    "CalendarGapWarning",
    "ComparisonWarning",
    "ContrastResults",
    "CrossCorrelationResults",
    "EndEffectWarning",
    "FailedSeriesWarning",
    "ForecastComparison",
    "ForecastWarning",
    "GainResults",
    "HorizonGainResults",
    "HorizonResults",
    "IndefiniteWarning",
    "LevelShiftWarning",
    "LongRunWarning",
    "ModelComparison",
    "MultivariatePivotalFPE",
    "MultivariatePivotalFPEResults",
    "NonstationarityWarning",
    "OrderSelection",
    "OrderTest",
    "OutlierWarning",
    "PanelHorizonResults",
    "PanelResults",
    "PivotalACF",
    "PivotalACFResults",
    "PivotalFPE",
    "PivotalFPEResults",
    "PivotalPACF",
    "PivotalPACFResults",
    "PivotalWarning",
    "RelevanceTest",
    "ResidualCheck",
    "RollingResults",
    "SeasonWarning",
    "TimeOrderWarning",
    "WhiteNoiseTest",
    "acf",
    "ccf",
    "check_models",
    "check_residuals",
    "compare_forecasts",
    "fit_many",
    "pacf",
    "pivot_distribution",
    "plot_acf",
    "plot_ccf",
    "plot_pacf",
    "population_measures",
    "var_population_measures",
]


def __getattr__(name: str) -> ModuleType:
    """Load the Monte Carlo studies only when they are asked for."""
    if name != "simulation":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f"{__name__}.{name}")
