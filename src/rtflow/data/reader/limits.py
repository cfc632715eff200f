"""Limits on what is read. They are far above real use, and keep a bad file from exhausting memory."""

MAX_BYTES = 250_000_000  # after unpacking
MAX_ROWS = 5_000_000
MAX_CELLS = 40_000_000
MAX_REGIONS = 20_000
MAX_YEARS = 50
MAX_GAP_YEARS = 3  # between one date of the file and the next
MAX_REGION_DAYS = 20_000_000
MAX_COUNT = 1e12
