"""Johnson et al. (2020): R under superspreading."""
