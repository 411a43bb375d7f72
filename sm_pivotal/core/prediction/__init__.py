"""Best linear forecasts from autocovariances, and their derivatives."""
