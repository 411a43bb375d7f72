"""The distributions of the pivot, from which limits and p-values follow."""
