"""The estimators and their constructors."""
