"""The characters of a document, and of its signers' stamps, that a PDF cannot print, and where they stand."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import unescape

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.accounts.models import Person
from labvalid.documents.comparison import all_facts, path_of
from labvalid.documents.models import Draft
from labvalid.documents.procedure import AnyProcedure, Fact
from labvalid.documents.rendering import as_html
from labvalid.documents.snapshot import BaseSnapshot
from labvalid.metrology.words import quoted
from labvalid.tables.symbol_font import from_symbol_font
from labvalid.web.glyphs import code_of, unprintable

_MOST_PLACES = 5
_CONTEXT = 20
_HEADING = re.compile(r"<h[1-6]\b[^>]*>(.*?)</h[1-6]>", re.S)
_TAG = re.compile("<[^>]*>")


@dataclass(frozen=True)
class Unprintable:
    character: str
    places: list[str]

    def __str__(self) -> str:
        places = "; ".join(self.places[:_MOST_PLACES]) + ("; …" if self.places[_MOST_PLACES:] else "")
        message = _("The PDF cannot print “%(character)s” (%(code)s). It stands in: %(places)s.")
        return message % {"character": self.character, "code": code_of(self.character), "places": places}


def in_document(procedure: AnyProcedure, draft: Draft, snapshot: BaseSnapshot) -> list[Unprintable]:
    """Those of its text, and of the name and position of everyone who may sign it."""
    html = as_html(procedure, snapshot, for_pdf=True)
    found = {}
    if characters := unprintable(html):
        # A fact's name tells where to mend it; only what is no fact is placed by the heading above it.
        facts, passages = list(all_facts(procedure, snapshot)), list(_passages(html, snapshot.identification))
        found = {each: _places(each, facts) or _places(each, passages) for each in characters}
    for each in in_stamps([draft.responsible, *procedure.later_signers(draft)], snapshot.language):
        found[each.character] = found.get(each.character, []) + each.places
    return [Unprintable(character, places) for character, places in found.items()]


def in_stamps(signers: Iterable[Person], language: str) -> list[Unprintable]:
    facts = [
        (path_of(_("Signer"), person.username), from_symbol_font(person.wording(field, language)))
        for person in dict.fromkeys(signers)
        for field in ("name", "position")
    ]
    return [Unprintable(each, _places(each, facts)) for each in unprintable(" ".join(text for _name, text in facts))]


def refuse_unprintable(found: list[Unprintable]) -> None:
    if found:
        advice = _("Nothing was signed. Replace such characters, or agree to have them printed as their codes.")
        raise ValidationError(" ".join([*map(str, found), advice]), code="unprintable")


def _places(character: str, facts: Iterable[Fact]) -> list[str]:
    places = []
    for name, value in facts:
        name, text = from_symbol_font(str(name)), " ".join(from_symbol_font(str(value)).split())
        if (at := text.find(character)) >= 0:
            start, end = max(at - _CONTEXT, 0), at + 1 + _CONTEXT
            places.append(f"{name}, {quoted(['…' * (start > 0) + text[start:end] + '…' * (end < len(text))])}")
        elif character in name:
            places.append(name[: (name + " · ").index(" · ", name.index(character))])
    return list(dict.fromkeys(places))


def _passages(html: str, first_heading: str) -> Iterator[Fact]:
    """Each piece of its text, under the heading that it follows."""
    heading = first_heading
    for index, part in enumerate(_HEADING.split(html)):
        if index % 2:
            heading = " ".join(unescape(_TAG.sub("", part)).split())
        yield from ((heading, unescape(text)) for text in _TAG.split(part))
