"""The one reader, for the papers' sources and users' files. `reading.py` takes a file through four steps:

open      bytes to a grid of cells
describe  the grid to a header, and a profile of each column
choose    the profiles and the options to a plan, or to a question
build     the plan to records, and those to the `counts` table
"""
