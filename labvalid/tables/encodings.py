"""From bytes to text. General detectors misjudge short Cyrillic files, so the few cases are told apart here."""

import codecs
import re

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.tables.options import Ambiguity

ENCODINGS = ("utf-8", "utf-16", "cp1251", "cp1252", "cp1250")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LETTER = rb"[\xc0-\xff\xa5\xaa\xaf\xb2\xb3\xb4\xba\xbf]"


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = encoding or _detect(content)
    try:
        text = content.decode(encoding)
    except (LookupError, ValueError):
        message = _("The file cannot be read as “%(value)s” text.") % {"value": excerpt(encoding)}
        raise Ambiguity(message, "encoding", ENCODINGS) from None
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise StudyError(_("This file is not a table. Use CSV, TSV, XLSX, XLS or ODS."))
    return text.lstrip("\ufeff"), encoding


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if max(even, odd) > len(content) / 8 and not min(even, odd):
        return "utf-16-le" if odd else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content) if b"\0" not in content else "latin-1"
    return "utf-8"


def _code_page(content: bytes) -> str:
    """A Cyrillic word is high bytes throughout; a Western word has them among plain letters."""
    if content.decode("cp1251", "replace") == content.decode("cp1252", "replace"):
        return "cp1252"
    cyrillic = len(re.findall(_LETTER + rb"(?=" + _LETTER + rb")|(?<![A-Za-z])\xb9|\xb0\xd1", content))
    western = len(re.findall(rb"[A-Za-z](?=" + _LETTER + rb")|" + _LETTER + rb"(?=[A-Za-z])", content))
    if not (cyrillic or western):
        # Single letters only: А, Б, В name series; À, Á, Â do not.
        cyrillic = len(set(re.findall(_LETTER, content))) > 1
    if cyrillic == western:
        message = _("The file's letters could be Cyrillic (cp1251) or Western (cp1252).")
        raise Ambiguity(message, "encoding", ("cp1251", "cp1252"))
    if cyrillic > western:
        return "cp1251"
    # Within a word these bytes are ł, ą, ś, ź, ť or ľ; in cp1252 they would be signs, or nothing at all.
    return (
        "cp1250"
        if re.search(rb"[\x8d\x8f\x9d]|[A-Za-z][\xb3\xb9\xbe\xbf\x9f][a-z]|\x9c[\xe6cl]", content)
        else "cp1252"
    )
