"""What the last counts will be once they have filled in. docs/nowcast.md has the method.

Its steps: `triangle` lays out the versions, and `releases` finds each region's own among them. `delay` estimates how
complete each count is, and `level` completes it. `past` makes each earlier nowcast again, whose misses correct the
centre in `drift` and the width in `errors`. `stage` runs them in turn, and `quantiles` and `counts` hand on the result.
"""
