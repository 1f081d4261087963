"""What a heading means, in English, Ukrainian or Russian."""

import re
from functools import lru_cache
from typing import Literal

from labvalid.tables.dates import resembles_date

Meaning = Literal[
    "summary",  # Mean, SD: computed from results, so not one.
    "extreme",  # Min, Max, Range: a summary under series, but also a fair value of a factor.
    "summary_letter",  # s, n, r: a summary beside others, but also a fair name for a laboratory.
    "note",
    "label",
    "weak_label",  # No., Run, Day: names the group only where nothing better does.
    "replicate",  # The number of a result within its series.
    "group_name",  # Series 3, Lab B, a date: heads that group's own column.
    "level",
    "date",
    "operator",
    "equipment",
    "conditions",
    "excluded",
    "result",
    "unknown",
]
Kind = Literal[
    "mean",
    "deviation",
    "factor",
    "day",
    "trial",
    "closing",
    "reference",
    "aside",
    "x",
    "signal",
    "outcome",
    "difference",
    "established",
    "unspiked",
    "recovery",
    "added",
    "material",
    "candidate",
    "response",
    "acceptance",
    "rejection",
]

_NUMBER_OF = r"(?:(?:№|#|no|nr|n|number|номер|код|шифр|code|name|назва|название|id) ?)"
_GROUP = r"(?:series|serie|lab|labs|laboratory|laboratories|group|сер[іи][яїи]|лаб|лаборатор[іи][яїи]|групп?[аиы])"
_READING = (
    r"(?:values?|results?|readings?|measurements?|measured|observations?|determinations?|результат\w*|"
    r"found|знайдено|найдено|значення|значени[ея]|вимір\w*|измерен\w*|показ(?:и|ання|ани[ея])?|спостереження|наблюдение|"
    r"визначення|определение)"
)
_REPLICATE = r"(?:rep|replicates?|repeat|repetition|повтор\w*|парал+ел\w*)"
_OF_TESTS = r"(?: (?:випробувань|вимірювань|дослідів|испытаний|измерений|опытов))?"
_MEAN = (
    r"(?:mean|average|aver|ave|avg|median|медіана|медиана|"
    r"(?:середн|средн)(?:\w{0,4}|\w{1,2}(?:арифм|квадр|зваж|взвеш)\w*))"
)
_DEVIATION = (
    r".*\b(?:deviation|st\w* ?dev|sd|rsd|скв|ско|відх|відхил\w*|отклон\w*|откл|variation|варіації|вариации|"
    r"uncertainty|невизначеність|неопредел[её]нность|повторюваності|повторяемости|repeatability)\b.*"
)
_REFERENCE = (
    r".*\b(?:certified|reference|nominal|true|assigned|target|expected|added|spiked?|crm|сз|со|ат+естован\w+|"
    r"сертифі?и?[кц]\w+|опорн\w+|приписан\w+|ном[іи]нальн\w+|введено|внесено)\b.*"
)
_RESPONSE = (
    r"(?:.* )?(?:signals?|abs|absorbance|extin[ck]tion|od|area|height|response|intensity|"
    r"counts|сигнал\w*|оптичн\w+|оптическ\w+|поглин\w+|поглощ\w+|площа|площадь|висота|высота|відгук|отклик|"
    r"[іи]нтенсивн\w+)\b.*"
)

# The first that fits the whole heading wins.
_PATTERNS: list[tuple[Meaning, str]] = [
    (
        "summary",
        rf"(?:(?:grand|overall|series|group|lab|arithmetic|загальне|спільне|общее) )?{_MEAN}\b.*"
        rf"|(?:\w|{_READING}) {_MEAN}|[^\W\d] ?(?:сер|ср|mean|avg)(?: ?i)?|(?:[xх] ?bar|[xх]̄|[xх]̅)(?: ?i)?"
        r"|(?:ср|сер) (?:знач|арифм).*"
        r"|(?:std(?! \d)|s d|cv|variance|дисперс\w*|count|total|sum|сума|сумма|разом|итого|всього|всего|"
        rf"кількість|количество)\b.*|{_DEVIATION}|s ?[ir](?: x)?|s x|s ?²|s\^2|σ",
    ),
    ("extreme", r"(?:[xхtт] ?)?(?:min|max|мін|мин|макс)|minimum|maximum|мінімум|минимум|максимум|range|розмах|размах"),
    ("summary_letter", r"[snr]"),
    ("note", r"(?:notes?|comments?|remarks?|units?|примітк\w*|примечани\w*|комм?ентар\w*|одиниц\w*|единиц\w*)\b.*"),
    ("label", rf"{_NUMBER_OF}?(?:test )?{_GROUP}{_OF_TESTS}(?: ?{_NUMBER_OF})?|label|factor(?: value| level)?"
     r"|(?:значення |значение )?фактора?"),
    ("group_name", rf"(?:{_GROUP}|day|день)(?: ?№? ?\d+| \w+)|(?:operator|оператор|analyst) (?:\d+|\w)"),
    ("replicate", rf"{_REPLICATE}(?: ?{_NUMBER_OF})?"
     rf"|{_NUMBER_OF}(?:{_REPLICATE}|{_READING})|{_READING} {_NUMBER_OF}|j"),
    ("weak_label", r"(?:run|day|день|sample|specimen|зразок|образец|проба|batch|participant|учасник|участник)"
     rf"(?: ?{_NUMBER_OF})?|{_NUMBER_OF}(?:[зп] п|зразка|образца|проби|пробы)?|i"),
    ("level", r"(?:level|material|analyte|рівень|уровень|матеріал|материал|аналіт|аналит)\b.*"),
    ("date", r"(?:\w+ )?(?:date|дата)\b.*"),
    ("operator", r"(?:operator|analyst|technician|оператор|виконавець|исполнитель|аналітик|аналитик|лаборант)\b.*"),
    ("equipment", r"(?:equipment|instrument|apparatus|device|обладнання|устаткування|оборудование|прилад|прибор)\b.*"),
    ("conditions", r"(?:conditions?|умови|условия)\b.*"),
    ("excluded", r"(?:excluded?|(?:reason (?:for|of) )?exclusions?|left out|(?:чому )?не враховано|"
     r"(?:причина )?(?:вилуч|виключ|исключ)(?:ен|ит)\w*)\b.*"),
    ("unknown", _REFERENCE),
    ("result", rf"(?:test )?{_READING}(?: ?\d+|\b.*)|[xх] ?(?:\d+|i ?j|i)?(?: \D.*)?|{_REPLICATE} ?№? ?\d+"),
]  # fmt: skip
_COMPILED = [(meaning, re.compile(pattern)) for meaning, pattern in _PATTERNS]

# Finer shades, which matter only together with a field's cells.
_KINDS: dict[Kind, str] = {
    "mean": rf"(?!середній|средний){_MEAN}(?: {_READING}| of .*)?",
    "deviation": _DEVIATION,
    "factor": r"factor|фактор",
    "day": rf"{_NUMBER_OF}?(?:day|день|дня|batch|participant|учасник|участник)(?: ?{_NUMBER_OF})?",
    "trial": rf"{_NUMBER_OF}?(?:trial|attempt|order|дослід\w?|опыт\w?|спроб\w|reading|measurement|observation|"
    rf"determination|вимір\w*|измерен\w*|спостереження|наблюдение|визначення|определение)(?: ?{_NUMBER_OF})?(?: ?\d+)?",
    "closing": r"(?:slope|intercept|r ?[²2]|lo[dq]|нахил|наклон|"
    r"limit|criterion|conclusion|verdict|responsible|approved|checked|signature|границя|межа|норма|"
    r"критерій|висновок|відповідальн\w+|перевірив|підпис|предел|критерий|вывод|заключение|ответственн\w+|подпись)\b.*",
    "reference": _REFERENCE,
    "aside": rf"{_REFERENCE}|(?:.* )?(?:diff\w*|limits?|[ul][cw]l|rpd|blank|"
    r"tolerance|recovery|bias|error|correction|humidity|pressure|"
    r"temp|temperature|rh|time|dilution|розбіжн\w+|різниц\w+|разниц\w+|расхожден\w+|разност\w+|норма\w*|"
    r"допуск|границя|межа|предел|похибк\w+|погрешн\w+|поправк\w+|зміщення|вологість|влажность|тиск|давление|"
    r"холост\w+|температура|час|время|розведення|разбавление)\b.*|δ",
    "difference": r"(?:.* )?(?:diff\w*|bias|ratio|відношення|різниц\w+|разниц\w+|разност\w+|розбіжн\w+)\b.*|δ",
    "established": r"(?:established|standard|old|current|усталена|стандартн\w+|референтн\w+|арбітражн\w+|стара)\b.*",
    "unspiked": r"(?:.* )?(?:un ?spiked|blank|native|background|original|initial|before|without|"
    r"без|холост\w+|фон\w*|вихідн\w+|исходн\w+)\b.*",
    "recovery": r"(?:.* )?(?:rec|recovery|recoveries|поверн\w+|вилученн\w+|извлечени\w+)\b.*",
    "outcome": r"(?:.* )?(?:results?|corrected|final|reported|результат\w*|скориг\w+|виправлен\w+|исправлен\w+)\b.*",
    "x": r"[xх]|[cс]|(?:.* )?(?:conc\w*|konz\w*|конц\w*|amount|content|вміст|содержание|nominal|added)\b.*",
    "added": r"(?:amount )?(?:added|addition|spike(?! rec)|внесено|введено|додано|добавка)\b.*",
    "material": r"(?:matrix|material|analyte|compound|element|матриц\w|мат[еи]ріал|материал|анал[іи]т|компонент)\b.*",
    "candidate": r"(?:new|candidate|alternative|нова|новая|новий|альтернативн\w+)\b.*",
    "response": _RESPONSE,
    "signal": rf"[yуadeае] ?\d*|{_RESPONSE}",
    "acceptance": r"(?:is |result )?(?:valid|used?|included?|accept(?:ed)?|keep|ok|дійсн\w+|врахов\w+|прийн\w+|"
    r"действит\w+|учитыва\w+|учт[её]н\w*|принят\w*)\b.*",
    "rejection": r"(?:is |grubbs |cochran )?(?:invalid|not valid|void|reject(?:ed)?|discard(?:ed)?|outlier|"
    r"excluded?|omit(?:ted)?|ignored?|(?:do )?not used?|брак|(?:за|від|от)бракован\w+|викид|выброс|промах|недійсн\w+|"
    r"недействит\w+|відхилено|не врахов\w+|не учитыва\w+|(?:вилуч|виключ|исключ)ено)\b.*",
}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_ORDINALS = (
    "first|перш(?:ий|а|е)|перв(?:ый|ая|ое)",
    "second|друг(?:ий|а|е)|втор(?:ой|ая|ое)",
    "third|трет(?:ій|ий|я|є|ья|ье)",
)
_LONGEST = 200


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    if heading.startswith("'"):  # A spreadsheet's way to say "only text".
        return "unknown"
    if resembles_date(heading):
        return "group_name"
    words = _words(heading)
    return next((meaning for meaning, pattern in _COMPILED if pattern.fullmatch(words)), "unknown")


def is_a(kind: Kind, heading: str) -> bool:
    return bool(re.fullmatch(_KINDS[kind], _words(heading)))


def ordinal_of(heading: str) -> int | None:
    """The 2 of `2`, `t2`, `2nd trial` or `II`."""
    words = _words(re.sub(r"\((\d+)\)", r" \1", heading))
    if words in _ROMAN:
        return _ROMAN.index(words) + 1
    numbers = re.findall("[0-9]+", words)
    numbers = numbers or [place for place, each in enumerate(_ORDINALS, 1) if re.match(rf"(?:{each})\b", words)]
    return int(numbers[0]) if len(numbers) == 1 else None


def _words(heading: str) -> str:
    # What follows a comma or stands in brackets is a unit: "Result, °C", "s (mm)".
    words = re.sub(r"\(.*?\)|\[.*?\]|,.*", " ", heading[:_LONGEST].casefold().translate(_SUBSCRIPTS))
    return " ".join(re.sub(r"[-_.:=/%]", " ", words).split())


def names_a_figure(text: str) -> bool:
    """Whether a row that starts so is a summary or a closing line rather than a series."""
    return meaning_of(text) == "summary" or (text.endswith((":", "=")) and not text.startswith("'"))
