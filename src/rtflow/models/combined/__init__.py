"""The default model: a smooth R_t, with superspreading, outliers, weekday effects and any rhythm of reports."""
