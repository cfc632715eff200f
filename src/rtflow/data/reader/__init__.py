"""The one reader, for the papers' sources and users' files."""
