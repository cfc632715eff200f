"""Abry, Chevallier, Fort and Pascal (2024): hierarchical Bayesian estimation of R_t."""
