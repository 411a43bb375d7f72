"""Sums of lagged products: running, weighted with cosines, and with gaps."""
