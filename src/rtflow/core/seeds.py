"""Random streams that depend on what is drawn, never on the order in which jobs run."""

import hashlib

import numpy as np


def generator(seed: int, *labels: object) -> np.random.Generator:
    """An independent stream for one piece of work, such as `generator(seed, "fixed", "France")`."""
    digest = hashlib.sha256(repr([str(label) for label in labels]).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "little")])
