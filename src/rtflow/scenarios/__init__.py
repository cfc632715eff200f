"""Policies over time, and the hospital load that follows from cases."""
