"""The one rule for what counts as a reason to exclude: in the grid, in a file and in the API."""

import re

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


def _plain(text: str) -> str:
    return text.casefold().strip(" .!()'\"«»“”")


def says_no(text: str) -> bool:
    """Whether the text, such as "no", "-" or "0", says that nothing is excluded. An empty one does."""
    return bool(_NO.fullmatch(_plain(text)))


def is_bare_mark(text: str) -> bool:
    """Whether the text, such as "yes", "x" or "1", asks for an exclusion but does not say why."""
    plain = _plain(text)
    return not says_no(text) and (sum(map(str.isalpha, plain)) < 2 or bool(_YES.fullmatch(plain)))


def reason_in(text: str) -> str:
    """Gives the text if it is a reason, and otherwise an empty one."""
    return "" if says_no(text) or is_bare_mark(text) else text


def bare_mark_message(text: str) -> str:
    return _("“%(value)s” does not say why. Give the reason for the exclusion, or clear it.") % {"value": excerpt(text)}
