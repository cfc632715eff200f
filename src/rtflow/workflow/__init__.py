"""What the Snakefile needs before any job starts."""
