"""One sheet of a workbook, as a person would see it.

openpyxl reads xlsx, since it streams: calamine would hold every blank up to a stray cell. Calamine reads ODS and XLS.
"""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from dataclasses import replace
from xml.etree import ElementTree

from rtflow.data.reader import limits
from rtflow.data.reader.open.archives import ZIP, chosen_part, names_in_zip
from rtflow.data.reader.open.grid import UNCOMPUTED, Block, Grid, to_grid

MARKERS = {"xlsx": "[Content_Types].xml", "ODS": "content.xml"}  # files that only such an archive holds


def kind_of(content: bytes) -> str:
    """Empty if it is no workbook."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "XLS"
    names = names_in_zip(content) if content.startswith(ZIP) else []
    return next((kind for kind, marker in MARKERS.items() if marker in names), "")


def sheet_grid(content: bytes, sheet: str | None, notes: list[str]) -> Grid:
    """The sheet that was asked for, or else the only one that shows anything."""
    kind = kind_of(content)
    with limits.unless_damaged(f"an {kind} workbook"), warnings.catch_warnings(action="ignore"):
        name, grid = _xlsx(content, sheet) if kind == "xlsx" else _ods_or_xls(content, sheet)
    notes.append(f"Sheet: {name!r}.")
    return grid


def _ods_or_xls(content: bytes, sheet: str | None) -> tuple[str, Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    shown = [page.name for page in book.sheets_metadata if page.visible == SheetVisibleEnum.Visible]
    names = book.sheet_names if sheet else [name for name in shown if book.get_sheet_by_name(name).height]
    page = book.get_sheet_by_name(chosen_part(names, sheet, "sheet"))
    limits.check_size(page.total_height, page.total_height * page.total_width)
    merged = [(left + 1, top + 1, right + 1, low + 1) for (top, left), (low, right) in page.merged_cell_ranges or []]
    return page.name, replace(to_grid(enumerate(page.to_python(skip_empty_area=False), 1), None), merged=merged)


def _xlsx(content: bytes, sheet: str | None) -> tuple[str, Grid]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    shown = [page for page in book.worksheets if page.sheet_state == "visible"] or book.worksheets
    filled = [page for page in shown if sheet is None and any(map(any, page.iter_rows(1, 50, values_only=True)))]
    page = book[chosen_part(book.sheetnames if sheet else [page.title for page in filled or shown], sheet, "sheet")]
    page.reset_dimensions()
    uncomputed, merged = _marked_cells(_sheet_xml(content, page.title))

    def marked(number: int, row: tuple[object, ...]) -> tuple[int, list[object]]:
        return number, [UNCOMPUTED if at in uncomputed.get(number, ()) else cell for at, cell in enumerate(row, 1)]

    grid = to_grid((marked(*each) for each in enumerate(page.iter_rows(values_only=True), 1)), None)
    return page.title, replace(grid, epoch=book.epoch.date(), merged=merged)


def _sheet_xml(content: bytes, title: str) -> bytes:
    """openpyxl's streaming reader tells of neither merged cells nor formulas, so they are read from the XML."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    key = next(value for each in sheets if each.get("name") == title for name, value in each.items() if "}id" in name)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _marked_cells(xml: bytes) -> tuple[dict[int, list[int]], list[Block]]:
    """The columns of the formulas with no stored value, by row, and the blocks of merged cells."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    uncomputed, merged = defaultdict(list), []
    if re.search(rb"[<:](f|mergeCell)[ >/]", xml):
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            tag = element.tag.rpartition("}")[2]
            if tag == "c" and element.find("{*}f") is not None:
                stored = element.findtext("{*}v")
                is_blank_text = stored == "" and element.get("t") == "str"
                if not stored and not is_blank_text:
                    row, column = coordinate_to_tuple(element.attrib["r"])
                    uncomputed[row].append(column)
            elif tag == "mergeCell":
                merged.append(range_boundaries(element.attrib["ref"]))
            elif tag == "row":
                element.clear()
    return uncomputed, [block for block in merged if None not in block]
