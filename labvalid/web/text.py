"""Small helpers for text that people type and read."""

import re
import unicodedata
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, TypeAlias, TypeVar, cast

from django.db.models import Model, Q, QuerySet

from labvalid.metrology.look_alikes import in_latin_capitals
from labvalid.tables.symbol_font import from_symbol_font

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Text: TypeAlias = "StrOrPromise"
"""A string, or one that is translated when it is used."""

M = TypeVar("M", bound=Model)

_MOST_WORDS = 12


def searchable(*parts: object) -> str:
    """For a `search_text` column. The apostrophes of Ukrainian are typed in several ways."""
    text = unicodedata.normalize("NFKC", from_symbol_font(" ".join(map(str, parts)))).casefold()
    return text.translate(str.maketrans("’ʼ`\0", "''' "))


def same_words(one: str, other: str) -> bool:
    """Whether two names differ at most in letter case, spaces, and Cyrillic letters that look like Latin ones."""
    return "".join(_folded(one).split()) == "".join(_folded(other).split())


def mentions(text: str, name: str) -> bool:
    """Whether the text holds the name as whole words, in any spelling that `same_words` allows."""
    letters = r"\s*".join(map(re.escape, "".join(_folded(name).split())))
    return bool(letters and re.search(rf"(?<!\w){letters}(?!\w)", _folded(text)))


def _folded(text: str) -> str:
    return in_latin_capitals(searchable(text))


def same_unit(one: str, other: str) -> bool:
    """°C is typed with a Latin or a Cyrillic letter, and m2 with or without a raised digit."""
    plain = (unicodedata.normalize("NFKC", from_symbol_font(each)) for each in (one, other))
    first, second = ("".join(each.split()).replace("°С", "°C") for each in plain)
    return first == second


def search(records: QuerySet[M], query: str, *columns: str) -> QuerySet[M]:
    """Those that hold every word of the query, in any letter case."""
    for word in searchable(query[:200]).split()[:_MOST_WORDS]:
        records = records.filter(reduce(or_, (_holding(records.model, column, word) for column in columns)))
    return records


def _holding(model: type[Model], column: str, word: str) -> Q:
    """A related record is searched once, and not again for each that refers to it."""
    relation, _, rest = column.partition("__")
    if not rest:
        return Q(**{f"{column}__contains": word})
    related = cast(type[Model], model._meta.get_field(relation).related_model)
    return Q(**{f"{relation}__in": related._default_manager.filter(_holding(related, rest, word))})
