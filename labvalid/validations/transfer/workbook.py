"""A whole workbook for a validation: its tables, and the study and the level that each is proposed for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from labvalid.grid.rows import Cells, results_of
from labvalid.importing.destination import Destination, study_destination
from labvalid.importing.memory import headings_digest, still_open
from labvalid.importing.models import Mapping as RememberedMapping
from labvalid.importing.preview import Preview
from labvalid.metrology import StudyError
from labvalid.studies.kinds import KINDS
from labvalid.studies.records import StudyRecord
from labvalid.studies.views.entry import Workspace
from labvalid.tables import ReadOptions
from labvalid.tables.account import describe_briefly
from labvalid.tables.budgets import is_budget
from labvalid.tables.cells import Sheet, tidy
from labvalid.tables.headings import is_a, meaning_of
from labvalid.tables.reading import find_sections, read_sheet
from labvalid.tables.rows import LEVEL_LENGTH
from labvalid.tables.sections import Section
from labvalid.tables.sources import sheets_with_readings
from labvalid.tables.standards import is_x
from labvalid.tables.tidying import tidied
from labvalid.validations.dossier import context_of
from labvalid.validations.models import Study, Validation
from labvalid.validations.views.workspace import workspace_of

MOST_TABLES = 60

# The words by which a sheet's name or a table's title says what study it holds.
_KIND_WORDS = {
    "robustness": r"robust\w*|стійкіст\w+|устойчивост\w+|factors?|фактор\w*",
    "interlaboratory": r"inter-?lab\w*|reproducibility|міжлаб\w*|межлаб\w*|відтворюван\w+|воспроизводим\w+",
    "calibration": r"calibrat\w+|linearity|градую\w+|градуир\w+|калібр\w+|калибр\w+|лінійн\w+|линейн\w+",
    "verification": r"verification of precision|верифікація прецизійності",
    "recovery": r"(?:spike )?recover(?:y|ies)|повернен\w+(?: добав\w+)?",
    "detection_limit": r"(?:limits from )?blanks?|lo[dq]|(?:межі за )?холост\w+(?: проб\w*)?",
    "comparison": r"(?:method )?comparison(?: of methods)?|(?:порівнян|сравнени)\w+(?: методик)?",
    "trueness": r"trueness|bias|правильніст\w+|правильност\w+",
    "repeatability": r"repeatability|precision|повторюван\w+|повторяем\w+|збіжніст\w+|сходимост\w+",
}
_NO_NAME = re.compile(r"(?:sheet|аркуш|лист|tabelle|data|дані|данные|results?|результат\w*) ?\d*", re.I)


@dataclass(frozen=True)
class Choice:
    """Where one table of a workbook goes, and how it is read."""

    name: str
    kind: str
    """The kind of study, or nothing if the table is not imported."""
    subject: str
    """The level, or the factor of a robustness study."""
    settings: Mapping[str, Any]
    remembered: bool = False
    proposed: str = ""
    """The kind that was proposed, whatever the person made of it."""


@dataclass(frozen=True)
class TriedPart:
    """A table with what it would bring to its study."""

    choice: Choice
    preview: Preview | None = None
    figures: str = ""
    lacks: str = ""
    joins: int = 0
    """The number of rows with results that the study already has at the table's levels."""

    @property
    def per_factor(self) -> bool:
        return bool(self.choice.kind) and KINDS[self.choice.kind].per_factor

    @property
    def account(self) -> str:
        """A sentence on what was read, or nothing while that is in doubt."""
        reading = self.preview.reading if self.preview and not self.preview.error else None
        return describe_briefly(reading.table, reading.options) if reading and reading.table else ""


def importing_kinds() -> dict[str, str]:
    """Returns the title of each kind of study that a workbook's table can go to."""
    return {key: str(kind.title) for key, kind in KINDS.items() if kind.imports and (kind.grid or kind.has_inputs)}


def proposed_choices(sheets: list[Sheet], validation: Validation) -> list[Choice]:
    """Returns a choice for each table of a workbook. Raises `StudyError` if there is none, or far too many."""
    tables = [(sheet, section) for sheet in sheets_with_readings(sheets) for section in _tables_on(sheet)]
    if not 0 < len(tables) <= MOST_TABLES:
        message = _("The file has %(count)d tables of numbers. From 1 to %(most)d can be imported at once.")
        raise StudyError(message % {"count": len(tables), "most": MOST_TABLES})
    method = validation.method
    levels = [*method.requirements.values_list("level", flat=True)]
    levels += validation.studies.filter(series__isnull=False).values_list("series__level", flat=True).distinct()
    factors = list(method.factors.values_list("name", flat=True))
    return [_proposal(sheet, section, levels, factors) for sheet, section in tables]


def _tables_on(sheet: Sheet) -> Sequence[Section | None]:
    """Returns the tables of a sheet, or `None` alone if it is to be read as one."""
    sections = find_sections(tidied(sheet, ReadOptions())[0], ReadOptions())
    if len(sections) < 2 or is_budget(sheet):
        return [None]
    whole = read_sheet(sheet, ReadOptions()).table
    return [None] if whole and not any(group.level for group in whole.groups) else sections


def _proposal(sheet: Sheet, only: Section | None, levels: Sequence[str], factors: Sequence[str]) -> Choice:
    section = only or find_sections(tidied(sheet, ReadOptions())[0], ReadOptions())[0]
    settings = {name: value for name, value in (("sheet", sheet.name), ("only", only.name if only else "")) if value}
    mapping = RememberedMapping.objects.filter(
        headings=headings_digest(sheet, settings.get("only")), kind__in=importing_kinds()
    )
    kind = "budget" if is_budget(sheet) else _kind_named(section, sheet.name)
    remembered = (mapping.filter(kind=kind) if kind else mapping).order_by("saved_at").last()
    kind = kind or (remembered.kind if remembered else "repeatability")
    subject = (
        _factor(sheet.name, section.title, factors)
        if KINDS[kind].per_factor
        else _level(sheet.name, section, only, levels)
    )
    name = " · ".join(settings.values()) or _("The table")
    chosen = still_open(remembered.settings, sheet) if remembered else {}
    return Choice(name, kind, subject, chosen | settings, bool(chosen), kind)


def _kind_named(section: Section, sheet_name: str) -> str:
    """Returns the kind of study that a table's title, its sheet's name or its headings name, if any."""
    for text in (section.title, sheet_name):
        if kind := next(
            (kind for kind, words in _KIND_WORDS.items() if re.search(rf"\b(?:{words})\b", text, re.I)), ""
        ):
            return kind
    headings = [cell.text for cell in section.headings.values()]
    if any(map(is_x, headings)) and any(is_a("signal", text) and len(text) > 2 for text in headings):
        return "calibration"
    labels = (cell.text for cell in section.headings.values() if meaning_of(cell.text) == "label")
    return "interlaboratory" if any(re.search("lab(?!el)|лаб", text, re.I) for text in labels) else ""


def _own_name(text: str) -> str:
    """Returns a sheet's name or a title without the words for a kind of study, or nothing if it names nothing else."""
    name = tidy(re.sub(rf"\b(?:budgets?|бюджет\w*|{'|'.join(_KIND_WORDS.values())})\b", "", text, flags=re.I))
    name = name.strip(" :,.-–—_")
    return "" if _NO_NAME.fullmatch(name) or (name.isdecimal() and name != text) else name[:LEVEL_LENGTH]


def _level(sheet_name: str, section: Section, only: Section | None, known: Sequence[str]) -> str:
    """Returns the level that a table's names give. It is one that is known only if it is called just so."""
    sheet, title = _own_name(sheet_name), _own_name(section.title)
    # A sheet's name is short, and a title over its one table is often a whole sentence.
    own = (
        ", ".join(filter(None, (sheet, title or only.name)))[:LEVEL_LENGTH]
        if only
        else sheet or title * (len(title) < 30)
    )
    names = (own, title) if only else (own,)
    return next((each for name in names for each in known if each and each.casefold() == name.casefold()), own)


def _factor(sheet_name: str, title: str, known: Sequence[str]) -> str:
    """Returns the one factor of the method that a table's names mention, or else its own name."""
    named = {each for each in known if re.search(rf"\b{re.escape(each)}\b", f"{title} {sheet_name}", re.I)}
    return named.pop() if len(named) == 1 else _own_name(title) or _own_name(sheet_name)


def destination_of(choice: Choice, validation: Validation, person: int) -> Destination:
    """Returns the study that a table goes to as a destination, also if it has not been started yet."""
    return study_destination(_workspace(choice, validation, person), validation.language)


def _workspace(choice: Choice, validation: Validation, person: int) -> Workspace:
    kind = KINDS[choice.kind]
    subject = "" if kind.levels_in_rows else choice.subject
    if study := validation.studies.filter(kind=choice.kind, subject=subject).last():
        return workspace_of(study, person)
    record = StudyRecord(id=0, kind=choice.kind, subject=subject, attempt=1, options=kind.defaults)
    context = context_of(Study(validation=validation, kind=choice.kind, subject=subject), record)
    return Workspace(record, context, {}, frame="", framing={}, grid_url="", storage_key="")


def tried_parts(
    sheets: list[Sheet], choices: Sequence[Choice], validation: Validation, person: int
) -> Iterator[TriedPart]:
    """Yields each table as it would be imported after those before it. Nothing is stored."""
    grids: dict[tuple[str, str], Cells] = {}
    for choice in choices:
        if not choice.kind:
            yield TriedPart(choice)
            continue
        if KINDS[choice.kind].per_factor and not choice.subject:
            yield TriedPart(choice, lacks=_("Name the factor."))
            continue
        space = _workspace(choice, validation, person)
        key = (choice.kind, space.record.subject)
        destination = study_destination(replace(space, cells=grids.get(key, space.cells)), validation.language)
        options = ReadOptions().with_settings(choice.settings)
        preview, figures = destination.read(sheets, options, choice.subject, replacing=False)
        grids[key] = preview.merged or destination.cells
        levels = {row.get("level") for row in preview.rows}
        joins = sum(row.get("level") in levels and bool(results_of(row)) for row in destination.cells.values())
        yield TriedPart(choice, preview, figures, joins=joins)
