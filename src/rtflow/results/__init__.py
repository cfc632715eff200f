"""What the public functions return."""

from rtflow.results.estimates import Backtest, Estimates, Nowcasts
from rtflow.results.findings import Delays, Variants, WhatIf

__all__ = ["Backtest", "Delays", "Estimates", "Nowcasts", "Variants", "WhatIf"]
