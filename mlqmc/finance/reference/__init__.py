"""Deterministic prices, by closed form or quadrature, to measure true errors against."""
