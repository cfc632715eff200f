"""The region of a file that is the total of the others."""

import numpy as np

from rtflow.core.types import Array

ONE_REGION = "all"  # The name of a file's only series, and of a result for all its regions.
A_TOTAL = 0.1  # A region within this share of the sum of all the others, week after week, is their total.
TOTAL_WEEKS = 12  # over which that is judged


def is_total(counts: Array) -> Array:
    """For counts as (region, week): which region, if any, is the sum of the others."""
    counts = np.nan_to_num(counts)
    sizes, rest = counts.sum(axis=1), counts.sum(axis=0) - counts
    return (np.abs(counts - rest).sum(axis=1) < A_TOTAL * sizes) & (sizes == sizes.max()) & (len(counts) > 2)
