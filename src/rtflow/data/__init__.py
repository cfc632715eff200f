"""Pinned sources, the file reader, and cleaning."""
