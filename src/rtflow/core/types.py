"""Names for the types that the whole library passes around.

Time is the last axis of every array. Draws from MCMC are (chain, draw, ...).
"""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Settings = Mapping[str, Any]
