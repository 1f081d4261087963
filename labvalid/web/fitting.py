"""Fits tables to a page, so that no number or date breaks across lines or spills out of its cell.

Style sheets alone cannot: a cell may break either nothing, and a long name then pushes the table off the page,
or anything, numbers too. So long words are marked here, and a table that is still too wide gets smaller type.
"""

import re
from collections import defaultdict
from functools import lru_cache, partial
from html import unescape

from django.utils.html import conditional_escape
from django.utils.safestring import SafeString

from labvalid.web.glyphs import letter_widths

# In ems of a table's usual type.
_PAGE_WIDTH, _CELL_PADDING = 48.5, 1.0
_HEADING_SIZE = 0.92
_LENGTHY = 400
"""Letters in a cell. A few such rows may fill a page, so they cannot be kept together."""
# What is tried, in turn: the longest word that stays whole, the size of the type, and the classes that give it.
_ATTEMPTS = [
    (22, 1, "fitted"),
    (22, 0.85, "fitted tight"),
    (12, 0.85, "fitted tight"),
    (12, 0.7, "fitted tighter"),
    (4, 0.55, "fitted tightest"),
]

_TABLE = re.compile(r'<table class="([^"]*\bform-table\b[^"]*)"(.*?</table>)', re.S)
_CELL = re.compile(r"<t([dh])\b([^>]*)>(.*?)</t\1>", re.S)
_SPAN = re.compile(r'\b(col|row)span="(\d+)"')
_TEXT = re.compile(r"(?<=>)[^<]+")
_WORD = re.compile(r"(?:(?!&nbsp;)\S)+")
_LETTER = re.compile(r"[^\W\deE⁰¹²³⁴-⁹]")
_BREAKS_A_NUMBER = re.compile(r"[-–+]\d|[eE]−\d")
_NEW_LINE = re.compile(r'<span class="breaks">[^<]*|<(?:br|div|li|p|span class="under")[^>]*>')
_TAG = re.compile("<[^>]*>")


def fitted(html: str) -> SafeString:
    """The markup with each of its `form-table`s fitted."""
    return SafeString(_TABLE.sub(_fitted_table, conditional_escape(html)))


def _fitted_table(table: re.Match[str]) -> str:
    own = table[1] + " lengthy" * any(len(_TAG.sub("", text)) > _LENGTHY for *_, text in _CELL.findall(table[2]))
    for longest, size, classes in _ATTEMPTS:
        marked = _TEXT.sub(partial(_marked_text, longest), table[2])
        if _least_width(marked) * size <= _PAGE_WIDTH:
            return f'<table class="{own} {classes}"{marked}'
    # Several columns of forty digits: better broken than lost beyond the edge of the page.
    return f'<table class="{own} crowded"{table[2]}'


def _marked_text(longest: int, text: re.Match[str]) -> str:
    return _WORD.sub(lambda word: _marked_word(word[0], longest), text[0])


@lru_cache(4096)
def _marked_word(markup: str, longest: int) -> str:
    word = unescape(markup)
    if _LETTER.search(word) or not any(map(str.isdigit, word)):
        return f'<span class="breaks">{markup}</span>' if len(word) > longest else markup
    return f'<span class="whole">{markup}</span>' if _BREAKS_A_NUMBER.search(word) else markup


def _least_width(table: str) -> float:
    """The sum, over its columns, of the widest thing in each that cannot break."""
    widths: dict[int, float] = defaultdict(float)
    taken: set[tuple[int, int]] = set()
    for row, cells in enumerate(table.split("</tr>")):
        column = 0
        for kind, attributes, content in _CELL.findall(cells):
            while (row, column) in taken:
                column += 1
            spans = {"col": 1, "row": 1} | {name: int(count) for name, count in _SPAN.findall(attributes)}
            taken.update((row + down, column + on) for down in range(1, spans["row"]) for on in range(spans["col"]))
            width = _widest(content, "whole" in attributes) * (_HEADING_SIZE if kind == "h" else 1) / spans["col"]
            for each in range(column, column := column + spans["col"]):
                widths[each] = max(widths[each], width)
    return sum(max(width, 1) + _CELL_PADDING for width in widths.values())


def _widest(content: str, one_line: bool) -> float:
    text = unescape(_TAG.sub("", _NEW_LINE.sub("\n", content)))
    return max(map(_width, set(re.split("\n" if one_line else "[ \n]", text))))


@lru_cache(4096)
def _width(word: str) -> float:
    return sum(letter_widths().get(character, 1) for character in word)
