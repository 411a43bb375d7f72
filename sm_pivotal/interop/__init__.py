"""Reading statsmodels' fitted models, and building its autoregressions."""
