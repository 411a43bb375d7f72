"""From the user's input to a sample whose deterministic terms are removed."""
