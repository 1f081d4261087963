"""CSV, TSV and pasted text."""

import csv
import io
import re
from collections import Counter
from itertools import groupby

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError
from labvalid.tables.cells import Cell, Sheet, check_cell_count
from labvalid.tables.encodings import decode
from labvalid.tables.headings import meaning_of
from labvalid.tables.options import SEPARATORS, Ambiguity, DecimalMark, ReadOptions

_DECLARATION = re.compile(r'"?sep=([^\w"\n])"?[^\w\n]*\n', re.I)
_QUOTED = re.compile(r'"[^"]*"')
_FIELD = re.compile(r'"[^"]*"|\S+')
_PLAIN = re.compile(r"[-−]?\d+([.,]\d+)?([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2} \d{3}([.,]\d+)?")
_SAMPLE_LINES = 500
_HEADER_LINES = 20


def read_delimited(content: bytes, options: ReadOptions) -> Sheet:
    text, encoding = decode(content, options.encoding)
    text = re.sub(r"\r\r?\n|[\r\x85\u2028]", "\n", text)
    # Spreadsheets hide a `sep=` line, so rows are numbered without it.
    declared = _DECLARATION.match(text)
    text = text[declared.end() :] if declared else text
    separator = SEPARATORS[options.separator] if options.separator else declared[1] if declared else ""
    separator = separator or _separator(text, options.decimal)
    sheet, fields_seen = Sheet(encoding=encoding, separator=separator), 0
    if separator == " ":
        text, separator = _with_tabs(text), "\t"
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row, fields in enumerate(rows, 1):
            check_cell_count(fields_seen := fields_seen + max(1, len(fields)))
            sheet.field_counts[row] = len(fields)
            for column, field in enumerate(fields, 1):
                if re.search(rf"\n.*{re.escape(separator)} *[-−]?\d[\d.,]*\s*$", field):
                    # Or the rows that it swallowed would be lost without a word.
                    raise Cell(row, column, field).error(_("a quotation mark opens here and is not closed."))
                sheet.put(row, column, field)
    except csv.Error:
        message = _("Line %(line)d has a field that does not end. Look for an unclosed quotation mark.")
        raise StudyError(message % {"line": rows.line_num}) from None
    return sheet


def _separator(text: str, decimal: DecimalMark | None) -> str:
    lines = [_QUOTED.sub("0", line).strip() for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    headings = {mark: max(_count_headings(line.split(mark)) for line in lines[:_HEADER_LINES]) for mark in "\t;|,"}
    if headings[best := max(headings, key=headings.__getitem__)] > 1:
        return best
    # Titles and notes use punctuation freely; lines that hold a number beside a separator tell the truth.
    votes = {mark: sum(_separates_a_number(mark, line) for line in lines) for mark in "\t;|,"}
    certain = max("\t;|", key=votes.__getitem__)
    if votes[certain] and 2 * votes[certain] >= votes[","] and 4 * votes[certain] >= len(_longest_run(lines)):
        return certain
    if not any(votes.values()) and (seen := [mark for mark in "\t;" if mark in text]):
        return seen[0]
    return _comma_or_space(lines, decimal)


def _count_headings(fields: list[str]) -> int:
    meanings = [meaning_of(field) for field in fields[:_HEADER_LINES]]
    return sum(meaning in ("label", "result", "group_name") for meaning in meanings)


def _separates_a_number(mark: str, line: str) -> bool:
    return mark in line and any(_is_numeric(field) for field in line.split(mark))


def _longest_run(lines: list[str]) -> list[str]:
    """Returns the most lines that follow each other and end in a number. Prose may stand above them."""
    ends = groupby(filter(None, lines), lambda line: _is_numeric(re.split("[ ,]", line.rstrip(" ,"))[-1]))
    return max((list(run) for numeric, run in ends if numeric), key=len, default=[])


def _comma_or_space(lines: list[str], decimal: DecimalMark | None) -> str:
    data = _longest_run(lines)
    spaced = [
        line
        for line in data
        if len(words := line.split()) > 1 and not words[0].endswith(",") and _PLAIN.fullmatch(words[-1])
    ]
    header = next((line for line in reversed(lines[: lines.index(data[0])]) if line), "") if data else ""
    if len(spaced) < max(1, len(data) - len(data) // 4):
        one_column = meaning_of(header) == "result" and data and all(line.count(",") < 2 for line in data)
        # In one column, a comma is a decimal mark.
        return ";" if one_column and "," not in header and not any(line.endswith(",") for line in data) else ","
    if "," in header and all(line.count(",") == header.count(",") and "  " not in line for line in spaced):
        return ","
    if all(_THOUSANDS.fullmatch(line) for line in spaced) and ("," in header or len(header.split()) != 2):
        message = _("In “%(value)s” the space could part two columns or could group thousands.")
        raise Ambiguity(message % {"value": spaced[0]}, "separator", ("space", "semicolon"))
    # "613,2 622,6" is two results, or three with a thousands space in the second.
    by_comma = [line.split(",") for line in data]
    if decimal is None and all(
        len(fields) > 1 and all(re.fullmatch(r" *[-−]?\d+( \d{3})*(\.\d+)?", field) for field in fields[1:])
        for fields in by_comma
    ):
        message = _("The commas in this text could be decimal marks or could separate columns.")
        raise Ambiguity(message, "decimal", ("comma", "point"))
    return "," if decimal == "point" and all(len(fields) > 1 for fields in by_comma) else " "


def _with_tabs(text: str) -> str:
    """Returns text whose columns are parted by spaces with tabs between them. A line of prose stays one field."""
    lines = [line.strip() for line in text.split("\n")]
    widths = Counter(len(_FIELD.findall(line)) for line in _longest_run(lines[:_SAMPLE_LINES]))
    wide = [re.split(r"\s{2,}", line) for line in _longest_run(lines[:_SAMPLE_LINES])]
    named = all(len(_FIELD.findall(each)) == 1 or not _is_numeric(each.split()[0]) for way in wide for each in way)
    if named and len({len(way) for way in wide}) == 1 and len(wide[0]) > 1:  # A name such as "Lab A" stays whole.
        widths = Counter([len(wide[0])])
    width = max(widths, key=widths.__getitem__, default=1)
    for index, line in enumerate(lines):
        words = _FIELD.findall(line)
        keyless = words[1:] if words and words[0].endswith(":") and not _is_numeric(words[-1]) else words
        ways = [re.split(r"\s{2,}", line), words, keyless]
        is_prose = sum(not _is_numeric(word) for word in words) > max(1, len(words) / 2)
        ways = ways[:1] if is_prose and ", " in line else ways  # "Result, °C" is one heading.
        other = ['"' + line.replace('"', '""') + '"'] if is_prose else ways[0] if named and len(ways[0]) > 1 else words
        lines[index] = "\t".join(next((way for way in ways if len(way) == width), other))
    return "\n".join(lines)


def _is_numeric(field: str) -> bool:
    return Cell(0, 0, field.strip()).is_numeric
