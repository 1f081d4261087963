"""`labvalid evaluate`: a study, a list of studies or a table. Needs no database."""

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, get_args

from labvalid.commands.report import readable
from labvalid.commands.table_studies import KINDS_WITH_LEVELS, kinds_with_tables, options_for, read_settings, study_of
from labvalid.i18n import gettext as _
from labvalid.metrology import StudyError, evaluate, read_json
from labvalid.metrology.errors import excerpt
from labvalid.tables import Ambiguity, ReadOptions, table_on
from labvalid.tables.account import describe, describe_briefly
from labvalid.tables.cells import MAX_FILE_MEGABYTES, in_cell
from labvalid.tables.encodings import decode
from labvalid.tables.options import SEPARATORS, DecimalMark, Joining, Layout, Settings
from labvalid.tables.reasons import without_empty_exclusions
from labvalid.tables.sources import MEGABYTE, check_file_size, choose_sheet, read_sheets

Json = dict[str, Any]

_SETTINGS = (
    "sheet",
    "layout",
    "decimal",
    "encoding",
    "separator",
    "header",
    "results",
    "series",
    "level",
    "x",
    "ignored",
    "tables",
    "only",
)
_JSON_START = re.compile(rb"[\s\0\xef\xbb\xbf\xff\xfe]*(\{|\[[\s\0]*[{\]])")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=_("JSON, CSV, TSV, XLSX, XLS or ODS; - for standard input"))
    parser.add_argument("--kind", help=_("the kind of study that a table holds, such as precision or calibration"))
    parser.add_argument("--design", choices=("within", "interlaboratory"), help=_("series or laboratories"))
    parser.add_argument("--json", action="store_true", help=_("print results and errors as JSON"))
    parser.add_argument("--layout", choices=get_args(Layout), help=_("a result a row, a series a row or a column"))
    parser.add_argument("--decimal", choices=get_args(DecimalMark), help=_("the table's decimal mark"))
    parser.add_argument("--sheet", help=_("the name or number of a workbook's sheet"))
    parser.add_argument("--encoding", help=_("a text file's encoding, such as cp1251"))
    parser.add_argument("--separator", choices=SEPARATORS, help=_("what stands between a text file's columns"))
    parser.add_argument("--header", type=int, metavar="ROW", help=_("the row of the headings, or 0 if there is none"))
    places = {
        "results": _("the results: C, B:D or B2:D11; given several times, each is a level"),
        "series": _("the column or the row that names the series"),
        "level": _("the column or the row that names the levels"),
        "x": _("the column or the row of a calibration's standards"),
        "ignored": _("cells, columns or rows to leave out"),
    }
    for name, summary in places.items():
        parser.add_argument(
            f"--{name}", action="append" if name == "results" else "store", metavar="PLACE", help=summary
        )
    parser.add_argument("--tables", choices=get_args(Joining), help=_("what the several tables of a sheet are"))
    parser.add_argument("--only", metavar="NAME", help=_("the one table or level to read"))
    parser.add_argument(
        "--set", action="append", metavar="KEY=VALUE", help=_("a key of the study that the table lacks")
    )


def run(arguments: Namespace) -> int:
    answer: Json | list[Json]
    account: list[str] = []
    try:
        answer = _answer(_read(arguments.file), arguments, account)
    except StudyError as error:
        answer = _refusal(error)
    answers = answer if isinstance(answer, list) else [answer]
    if arguments.json:
        print(json.dumps(answer, ensure_ascii=False, indent=1, allow_nan=False))
    else:
        print(*account, "", sep="\n", end="\n" if account else "")
        for each in answers:
            print(readable(each), file=sys.stderr if "error" in each else sys.stdout)
    return 2 if any("error" in each for each in answers) else 0


def _read(name: str) -> bytes:
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            content = file.read(MAX_FILE_MEGABYTES * MEGABYTE + 1)
    except OSError as error:
        message = _("The file “%(name)s” cannot be read: %(cause)s.")
        raise StudyError(message % {"name": excerpt(name), "cause": error.strerror}) from None
    check_file_size(content)
    return content


def _answer(content: bytes, arguments: Namespace, account: list[str]) -> Json | list[Json]:
    """Returns the result of what a file holds, and adds to `account` how a table was read."""
    if not (arguments.file.lower().endswith(".json") or _JSON_START.match(content)):
        return _evaluate_table(content, arguments, account)
    studies = read_json(decode(content, arguments.encoding)[0])
    if isinstance(studies, list):
        return [_evaluate(study, arguments) for study in studies]
    return _evaluate(studies, arguments)


def _evaluate(study: object, arguments: Namespace) -> Json:
    if isinstance(study, dict):
        given = {"kind": arguments.kind, "design": arguments.design}
        study = {key: value for key, value in given.items() if value} | study
    try:
        return evaluate(without_empty_exclusions(study)).model_dump(mode="json")
    except StudyError as error:
        return _refusal(error)


def _evaluate_table(content: bytes, arguments: Namespace, account: list[str]) -> Json:
    kind, given = arguments.kind, vars(arguments)
    if kind not in kinds_with_tables():
        raise StudyError(
            _("Say what the table holds, with --kind: %(names)s.") % {"names": ", ".join(kinds_with_tables())}
        )
    study = read_settings(given.get("set") or ())
    settings = {name: given[name] for name in _SETTINGS if given.get(name) is not None}
    options = options_for(kind, study, ReadOptions().with_settings(settings))
    sheet = choose_sheet(read_sheets(content, options), options.sheet)
    table = table_on(sheet, options)
    account += describe(sheet, table, options)
    answer = _evaluate(study_of(kind, study, table), arguments)
    if "warnings" in answer:
        message = _("“%(value)s” was taken for an exclusion, though it does not say why.")
        notes = [*table.notes, *(in_cell(cell, message % {"value": cell.text}) for cell in table.bare_marks)]
        message = _("“%(value)s” is left out: %(reason)s.")
        notes += [
            message % {"value": each.label, "reason": each.excluded}
            for each in table.groups
            if each.excluded and kind not in KINDS_WITH_LEVELS
        ]
        if table.doubt:
            taken = _("Read as: %(reading)s") % {"reading": describe_briefly(table, options)}
            notes.append(f"{table.doubt.message} {taken}")
        answer["warnings"] += [{"code": "table", "message": note} for note in notes]
    return answer


def _refusal(error: StudyError) -> Json:
    refusal: Json = {"message": error.message, "where": error.where}
    if isinstance(error, Ambiguity):
        refusal["choices"] = [{"text": each.text, "options": _flags(each.settings)} for each in error.answers]
        advice = _("Choose with --%(option)s: %(choices)s.") % {
            "option": error.option,
            "choices": ", ".join(error.choices),
        }
        points = len(error.choices) < 2 or (error.option == "layout" and "long" not in error.choices)
        refusal["message"] += " " + (_("Point at the results with --results.") if points else advice)
    return {"error": refusal}


def _flags(settings: Settings) -> list[str]:
    pairs = (
        (name, each) for name, value in settings.items() for each in (value if isinstance(value, tuple) else [value])
    )
    return [
        word
        for name, value in pairs
        for word in ([f"--{name}={value}"] if str(value).startswith("-") else [f"--{name}", str(value)])
    ]
