"""Results, tests and order selection."""
