"""Text files: the encoding, the separator and the quotes."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from rtflow.core.errors import InputError
from rtflow.data.reader import limits
from rtflow.data.reader.open.grid import Grid, to_grid

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850", "cp932", "gb18030", "cp949"]

# The detector needs more text than a few names give. In the right code page, many of their characters are among these:
# common ones in the names of places, and in headings.
_COMMON = {
    "gb18030": "省市县区州北京上海天津重庆河山东西南江湖广安福建浙苏辽宁吉林黑龙云贵川"
    "陕甘青疆藏内蒙深圳武汉日期地病例确诊数新增",
    "cp949": "시도군구읍면동서울부산대인천광주전경기강원충청북남라상제세종수성안양창포항날짜일자지역확진환발생합계",
    "cp932": "都道府県市区町村東京大阪北海青森岩手宮城山福島川神奈愛知広岡沖縄千葉埼玉兵庫日付陽性者感染数新規",
    "cp950": "縣市區鄉鎮台臺北新桃園中南高雄基隆竹嘉義苗栗彰化雲林屏東宜蘭花蓮香港日期確診病例數",
}
COMMON_SHARE = 0.2  # of the distinct characters. In a wrong code page, about one in a hundred is.


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode as told, as the file marks itself, as UTF-8, or by the likeliest code page, which is noted."""
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"--encoding {encoding} is not a known encoding.") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"it is not {encoding} text. Name the right encoding with --encoding.") from error
        _refuse_damaged_utf8(content)
        encoding = _code_page(content)
        notes.append(f"The file is not UTF-8. Read it as {encoding}; if names look wrong, pass --encoding.")
        text = content.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("it is not text. Save it as CSV, a workbook, JSON or parquet.")
    return text


def _refuse_damaged_utf8(content: bytes) -> None:
    """A stray byte must not turn a whole UTF-8 file into another code page."""
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - stray > 3 * stray:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"row {row} has a byte that is not UTF-8, unlike the rest. Retype it, or pass --encoding.")


def _common_characters(sample: bytes, page: str) -> int:
    """How many of a code page's common characters the text has. None, unless they are a fair share of it."""
    try:
        found = {char for char in sample.decode(page) if not char.isascii()}
    except UnicodeError:
        return 0
    common = len(found & set(_COMMON[page]))
    return common if common >= COMMON_SHARE * len(found) else 0


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in content.splitlines() if not line.isascii()), 2000))
    likeliest = max(_COMMON, key=lambda page: _common_characters(sample, page))
    if _common_characters(sample, likeliest) > 1:
        return likeliest
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    if not matches:
        return "cp1252"
    # A few accents fit many code pages, and then the commonest is the best bet.
    least = min(match.chaos for match in matches)
    close = {name for match in matches if match.chaos <= least + 0.02 for name in match.could_be_from_charset}
    return next((name for name in _CODE_PAGES if name in close), matches[0].encoding)


def text_grid(decoded: str) -> Grid:
    separator = _separator(decoded)
    limits.check_size(max(decoded.count("\n"), decoded.count("\r")) - 1, decoded.count(separator))
    return to_grid(_records(decoded, separator), separator)


def _separator(text: str) -> str:
    """The separator that splits most of the first lines into the same number of cells."""
    if text[:4].lower() == "sep=" and text[5:6] in "\r\n":
        return text[4:5] or ","

    def score(separator: str) -> int:
        lines = io.StringIO(text[:200_000], newline=None)
        try:
            widths = [len(row) for row in islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 200)]
        except csv.Error:
            return 0
        return max(Counter(width for width in widths if width > 1).values(), default=0)

    scores = {separator: score(separator) for separator in "\t;|,"}
    # Decimal commas can split a semicolon file just as evenly, so the comma wins only clearly.
    return next(separator for separator, value in scores.items() if value >= 0.8 * max(scores.values()))


def _records(decoded: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(decoded.encode(errors="replace")), encoding="utf-8")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    row = 1
    try:
        for record in reader:
            if reader.line_num > row and _swallows_rows(record, separator):
                raise csv.Error
            yield row, record
            row = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {row} opens a quote that does not close. Close it or remove it.") from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a quoted cell spans lines that look like rows of data."""
    later_lines = [line for cell in record for line in cell.split("\n")[1:]]
    full = [line for line in later_lines if line.count(separator) >= max(len(record) - 1, 1)]
    return any(cell.strip()[:1].isdigit() for line in full for cell in line.split(separator)[:3])
