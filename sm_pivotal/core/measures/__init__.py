"""The quantities that are estimated, each a function of the autocovariances."""
