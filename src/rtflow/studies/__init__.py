"""One package for each paper: its data recipe, its experiments and its tables."""
