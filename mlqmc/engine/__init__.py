"""Multilevel estimators of E f(X) for a standard normal X. They know nothing of finance."""
