"""The private codes under which Word keeps characters of the Symbol font: U+F000 plus their place in that font."""

import re

CODES = "[\uf020-\uf0fe]"

# Adobe's Symbol encoding, in runs from their first code. The pieces of tall brackets are no characters.
_RUNS = {
    0xF020: " !∀#∃%&∋()∗+,−./0123456789:;<=>?",
    0xF040: "≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_",
    0xF060: "‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼",
    0xF0A0: "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…",
    0xF0BF: "↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑",
    0xF0F1: "⟩∫⌠⎮⌡",
}
_MEANINGS = {code: meaning for first, run in _RUNS.items() for code, meaning in enumerate(run, first)}
_CODE = re.compile(CODES)


def from_symbol_font(text: str) -> str:
    """The text with each such code as the Unicode character that it showed: U+F0B1 becomes ±."""
    return text.translate(_MEANINGS) if not text.isascii() and _CODE.search(text) else text
