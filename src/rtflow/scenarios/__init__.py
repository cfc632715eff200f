"""Policies over time, the epidemic run on under each, and the hospital load that follows."""
