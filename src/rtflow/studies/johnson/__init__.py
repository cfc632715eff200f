"""Johnson et al. (2020): estimating R in the presence of superspreading."""
