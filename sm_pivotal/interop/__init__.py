"""statsmodels' fitted models and functions: reading, comparing, standing in."""
