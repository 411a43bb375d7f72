"""Checks of the residuals of fitted models."""
