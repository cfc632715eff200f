"""The members of the pool. Each module has `forecast(panel, shipped)`, and a line in `evidence.MEMBERS`."""
