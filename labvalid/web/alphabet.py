"""The order of a dictionary, the same on both databases: by code point, Ґ, Є, І and Ї would be out of place."""

import re
from functools import lru_cache
from string import ascii_lowercase
from typing import Any

from django.db.models import Func, TextField

# Ukrainian, with the Russian letters where their own alphabet has them.
_CYRILLIC = "абвгґдеёєжзиіїйклмнопрстуфхцчшщъыьэюя"
_LETTERS = (ascii_lowercase + _CYRILLIC) + (ascii_lowercase + _CYRILLIC).upper()
_RANKS = (ascii_lowercase + "".join(chr(ord("а") + place) for place in range(len(_CYRILLIC)))) * 2
_IGNORED = "'’ʼ\"«»“”„"
_TABLE = str.maketrans(_LETTERS, _RANKS, _IGNORED)
_DIGITS = 12
_NUMBER = re.compile("0*([0-9]+)")


@lru_cache(4096)
def alphabetical(text: str) -> str:
    """A sort key: letter case and quotation marks do not count, and 9 comes before 10."""
    return _NUMBER.sub(lambda number: number[1].zfill(_DIGITS), text.translate(_TABLE))


class Alphabetical(Func):
    """`alphabetical` of a column."""

    function = "labvalid_alphabetical"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        """Not by a collation: which ones there are depends on how the server was built."""
        column, values = compiler.compile(self.get_source_expressions()[0])
        sql = f"regexp_replace(regexp_replace(translate({column}, %s, %s), %s, %s, 'g'), %s, %s, 'g') COLLATE \"C\""
        padding = ["[0-9]+", "0" * _DIGITS + r"\&", f"0*([0-9]{{{_DIGITS},}})", r"\1"]
        return f"({sql})", [*values, _LETTERS + _IGNORED, _RANKS, *padding]


def teach_sqlite(connection: Any, **_signal: object) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(Alphabetical.function, 1, alphabetical, deterministic=True)
