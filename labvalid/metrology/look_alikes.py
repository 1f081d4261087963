"""Names that look the same and are not: a Cyrillic or Greek letter in place of a Latin one."""

from collections.abc import Iterable

from labvalid.i18n import gettext as _

_CYRILLIC = dict(zip("АВЕІКМНОРСТХУаеіорсхук", "ABEIKMHOPCTXYaeiopcxyk", strict=True))
_GREEK = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo", strict=True))
_TO_LATIN = str.maketrans(_CYRILLIC | _GREEK)
_CYRILLIC_TO_LATIN = str.maketrans(_CYRILLIC)


def in_latin_capitals(text: str) -> str:
    """Gives it in capitals, with a Latin letter for each Cyrillic one of the same shape. Greek letters are symbols."""
    return text.upper().translate(_CYRILLIC_TO_LATIN)


def look_alike_note(name: str, others: Iterable[str]) -> str:
    """Says which other name this one looks like, and why it is another; empty if there is none."""
    for other in others:
        if other != name and other.translate(_TO_LATIN) == name.translate(_TO_LATIN):
            mine, theirs = next(pair for pair in zip(name, other, strict=True) if pair[0] != pair[1])
            message = _("“%(name)s” only looks like “%(other)s”: its letter “%(letter)s” is %(mine)s, not %(theirs)s.")
            scripts = {"mine": _script(mine), "theirs": _script(theirs)}
            return message % {"name": name, "other": other, "letter": mine, **scripts}
    return ""


def _script(letter: str) -> str:
    return _("Cyrillic") if letter in _CYRILLIC else _("Greek") if letter in _GREEK else _("Latin")
