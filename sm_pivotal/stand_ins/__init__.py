"""Functions with the signatures of their statsmodels namesakes."""
