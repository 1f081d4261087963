"""Template filters, available in every template."""

import re
from datetime import date, datetime

from django import template
from django.utils import timezone, translation
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from labvalid.web import figures, fitting, glossary, sections, typesetting

register = template.Library()

_SYMBOL = re.compile(
    r"(?<!\w)(S|s|u|F|t|ν|n|c|p|x|X|R|σ)_(ref|b|T|[NEB]G|r|R|I|L|c|i|θ|N|K|A|V|crit|кр|eff|еф)(?![^\W²])"
)
_UPRIGHT_SYMBOL = re.compile(r"(θ(?=_i)|HorRat)_([irR])")
_COMPARED_LETTER = re.compile(r"(?<!\w)(?:[FtUrRkw](?=\s[=≤])|x(?=\s(?:[≤≥]|&[lg]t;)))")
_UNIT_WITH_SLASH = re.compile(r"(?<=\d\u00a0)[^\W_]{1,5}/[^\W_]{1,5}")
_SHORT_UNIT = 10

register.filter("figure", figures.figure)
register.filter("fitted", fitting.fitted)
register.filter("formula", typesetting.formula)
register.filter("quantity", typesetting.quantity)
register.filter("relative_unit", figures.relative_unit)
register.filter("section", sections.section_of)
register.filter("terms", glossary.terms_of)
register.filter("typed", figures.typed)
register.filter("with_unit", figures.with_unit)


@register.filter
def symbols(text: object) -> SafeString:
    """Typesets S_r and its like; everything else stays text."""
    escaped = _UNIT_WITH_SLASH.sub(r'<span class="whole">\g<0></span>', escape(str(text)))
    subscripted = _SYMBOL.sub(r"<var>\1</var><sub>\2</sub>", escaped)
    # Upright: the italic θ of this font looks like another letter.
    subscripted = _UPRIGHT_SYMBOL.sub(r"\1<sub>\2</sub>", subscripted)
    return mark_safe(_COMPARED_LETTER.sub(r"<var>\g<0></var>", subscripted))


@register.filter
def whole(unit: str) -> SafeString:
    """A line may otherwise break after the slash of m²/kg. A long unit has to break somewhere."""
    return format_html('<span class="whole">{}</span>', unit) if len(unit) <= _SHORT_UNIT else escape(unit)


@register.filter
def heading(text: object) -> SafeString:
    """A column's, which may end in its unit."""
    name, _comma, unit = str(text).rpartition(", ")
    return format_html("{}, {}", symbols(name), whole(unit)) if name and "/" in unit else symbols(text)


@register.filter
def day(value: date | str | None) -> str:
    if not value:
        return ""
    if isinstance(value, datetime):
        value = timezone.localtime(value)
    known = date.fromisoformat(value) if isinstance(value, str) else value
    return known.strftime("%d.%m.%Y" if translation.get_language() == "uk" else "%Y-%m-%d")


@register.filter
def moment(value: datetime | None) -> str:
    """With its zone named: a protocol is read in other places and other years."""
    if not value:
        return ""
    return f"{day(value)} {timezone.localtime(value):%H:%M} ({timezone.get_current_timezone_name()})"
