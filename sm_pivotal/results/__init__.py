"""One file for each kind of result, and the base classes that they share."""
