"""The one rule for what counts as a reason to exclude: in the grid, in a file and in the API."""

import re
from collections.abc import Iterable, Sequence
from typing import Protocol

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import excerpt

_NO = re.compile(
    r"[-‐‑‒–—−_/\s]*|0+(?:[.,]0+)?|n|no|none|nil|null|false|n/?a|ok|not excluded|included?|keep|kept|used|no reason|"
    r"н|не|ні|нi|нема|немає|хибність|ок|н/[дз]|не (?:вилуч|виключ|исключ)\w*|враховано|нет|ложь"
)
_YES = re.compile(
    r"yes|true|excl|excluded?|left out|omit(?:ted)?|removed?|так|істина|да|истина|"
    r"(?:вилуч|виключ|исключ)(?:ено|ити|ить|ен[аиі]й?|ен)|[xх]+"
)


_WITH_REASON = re.compile(r"([^()]{1,100}?) ?\((?:excluded|виключено|вилучено|исключено)(?:: ?(.*))?\)", re.I)


class Exclusion(Protocol):
    @property
    def place(self) -> int: ...
    @property
    def text(self) -> str: ...
    @property
    def reason(self) -> str: ...


def in_order(counted: Iterable[str], excluded: Sequence[Exclusion]) -> list[tuple[str, str]]:
    """Gives a row's results as they were entered, each with the reason for its exclusion or an empty one."""
    results = [(text, "") for text in counted]
    for each in excluded:
        results.insert(each.place, (each.text, each.reason))
    return results


def with_reason(result: str, reason: str) -> str:
    """Writes a result in plain text, as "69.0 (excluded: spilt)" if it has a reason."""
    word = _("excluded")
    return f"{result} ({word}: {reason})" if reason else result


def split_reason(text: str) -> tuple[str, str]:
    """Reads what `with_reason` writes, in any language. A bare "(excluded)" gives that word for a reason."""
    found = _WITH_REASON.fullmatch(text) if text.endswith(")") else None
    return (found[1], found[2] or text[found.end(1) :].strip(" ():")) if found else (text, "")


def _plain(text: str) -> str:
    return text.casefold().strip(" .!()'\"«»“”")


def says_no(text: str) -> bool:
    """Whether the text, such as "no", "-" or "0", says that nothing is excluded. An empty one does."""
    return bool(_NO.fullmatch(_plain(text)))


def says_plain_no(text: str) -> bool:
    """Tells whether the text is the answer "no" itself. Unlike for `says_no`, "ok" or "used" is not."""
    return _plain(text) in ("no", "n", "false", "0", "ні", "нi", "нет", "хибність", "ложь")


def is_bare_mark(text: str) -> bool:
    """Whether the text, such as "yes", "x" or "1", asks for an exclusion but does not say why."""
    plain = _plain(text)
    return not says_no(text) and (sum(map(str.isalpha, plain)) < 2 or bool(_YES.fullmatch(plain)))


def reason_in(text: str) -> str:
    """Gives the text if it is a reason, and otherwise an empty one."""
    return "" if says_no(text) or is_bare_mark(text) else text


def without_empty_exclusions(study: object) -> object:
    """Gives a study sent as JSON without the `excluded` of those groups where it says no."""
    if not (isinstance(study, dict) and isinstance(study.get("groups"), list)):
        return study
    groups = [
        {key: value for key, value in group.items() if not (key == "excluded" and says_no(str(value)))}
        if isinstance(group, dict)
        else group
        for group in study["groups"]
    ]
    return study | {"groups": groups}


def bare_mark_message(text: str) -> str:
    return _("“%(value)s” does not say why. Give the reason for the exclusion, or clear it.") % {"value": excerpt(text)}
