"""Ideas that every model shares. Imports nothing else from rtflow."""
