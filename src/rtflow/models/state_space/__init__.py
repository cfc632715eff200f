"""Perriens (2021): a Dirichlet-Beta state-space model around the SIR equations."""
