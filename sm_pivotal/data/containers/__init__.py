"""From pandas, polars, Arrow and arrays to a table of floats."""
