"""Perriens (2021): a state-space SIR model for France, with policy and vaccination scenarios."""
