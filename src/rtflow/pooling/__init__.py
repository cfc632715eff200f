"""R pooled over regions: a stage after the fits, which refits no region."""
