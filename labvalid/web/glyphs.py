"""What the shipped fonts can print. A PDF uses no others, so it is the same on every machine and shows no boxes."""

import re
import unicodedata
from functools import cache
from html import escape
from pathlib import Path

from django.conf import settings

from labvalid.tables.symbol_font import CODES, from_symbol_font

FONTS_DIR = Path(settings.ASSETS_DIR, "static/vendor/source-sans")

# The same signs under other codes, which Unicode does not decompose.
_SAME_SIGNS = {"⋅": "·", "∗": "*", "∼": "~", "⩽": "≤", "⩾": "≥", "ϕ": "φ", "∣": "|"}
# Not raised, lowered or circled characters: ① is not 1.
_SAME_MEANING = {"<compat>", "<font>", "<noBreak>", "<square>", "<wide>"}
_BEYOND_ASCII = re.compile(r"[^\t\n\r -~]")


@cache
def letter_widths() -> dict[str, float]:
    """Of each character that every font has, the greatest width, in ems."""
    from fontTools.ttLib import TTFont

    each = [
        {chr(code): font["hmtx"][name][0] / font["head"].unitsPerEm for code, name in font.getBestCmap().items()}
        for font in map(TTFont, FONTS_DIR.glob("*.ttf"))
    ]
    # The wide ones are emoji, which Pango takes from a font of the machine even where ours has them.
    shared = [one for one in set.intersection(*map(set, each)) if unicodedata.east_asian_width(one) != "W"]
    return {character: max(widths[character] for widths in each) for character in shared}


def printed_form(character: str) -> str | None:
    """The character itself, or the same thing in characters that the fonts have (°C for ℃), or else `None`."""
    character = from_symbol_font(character)
    if unicodedata.category(character) == "Cf" or "VARIATION SELECTOR" in unicodedata.name(character, ""):
        return ""
    if character in letter_widths() or character in "\t\n\r":
        return character
    if character.isspace():
        return " "
    if character in _SAME_SIGNS:
        return _SAME_SIGNS[character]
    codes = [code for code in unicodedata.decomposition(character).split() if code not in _SAME_MEANING]
    if not codes or codes[0].startswith("<"):
        return None
    parts = [printed_form(chr(int(code, 16))) for code in codes]
    return None if None in parts else "".join(filter(None, parts))


def unprintable(text: str) -> list[str]:
    """Its characters that have no printed form, in their order, each once."""
    return [each for each in dict.fromkeys(_BEYOND_ASCII.findall(text)) if printed_form(each) is None]


def code_of(character: str) -> str:
    return f"U+{ord(character):04X}"


def printable(text: str) -> str:
    """The text as a PDF shows it. A character without a printed form stands as its code: [U+6F22]."""
    return text.translate(_replacements(text))


def printable_html(html: str) -> str:
    """`printable` for markup, in which a full-width ＜ must not become a tag's bracket."""
    return html.translate({code: escape(form) for code, form in _replacements(html).items()})


def html_from_symbol_font(html: str) -> str:
    """`from_symbol_font` for markup. The screen has fonts for everything else."""
    return re.sub(CODES, lambda code: escape(from_symbol_font(code[0])), html)


def _replacements(text: str) -> dict[int, str]:
    forms = {each: printed_form(each) for each in set(text)}
    return {
        ord(each): f"[{code_of(from_symbol_font(each))}]" if form is None else form
        for each, form in forms.items()
        if form != each
    }
