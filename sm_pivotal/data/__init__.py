"""From what users pass to a clean sample: all that can be wrong with input."""
