"""An analyst's own counts: from a `counts` table to R, forecasts and scores."""
