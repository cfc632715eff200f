"""Models. They take and return arrays, and know no file, country or paper's date."""
