"""Values, times, calendars and deterministic terms: from input to a sample."""
