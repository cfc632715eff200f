"""Printing text that may hold a user's names."""

import sys


def say(text: str, error: bool = False) -> None:
    """Print without control characters, which a region's name could otherwise send to the terminal."""
    print(
        "".join(char if char.isprintable() or char == "\n" else " " for char in text),
        file=sys.stderr if error else sys.stdout,
    )
