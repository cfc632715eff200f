"""Pinned sources, diseases and delays, and the reading of counts, pairs and sequences."""
