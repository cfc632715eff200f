"""Abry et al. (2024): a piecewise linear R_t, and an outlier O_t on each day."""
