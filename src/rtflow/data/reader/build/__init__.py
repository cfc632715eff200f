"""Build: from a plan to records, which keep every version, and from those to the `counts` table."""

from rtflow.data.reader.build.periods import counts_table, day_numbers, spacing
from rtflow.data.reader.build.records import Records, records

__all__ = ["Records", "counts_table", "day_numbers", "records", "spacing"]
