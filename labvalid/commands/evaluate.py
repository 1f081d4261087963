"""`labvalid evaluate`: a study, a list of studies or a table. Needs no database."""

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, get_args

from labvalid.commands.report import readable
from labvalid.i18n import gettext as _
from labvalid.metrology import StudyError, evaluate, read_json
from labvalid.metrology.errors import excerpt
from labvalid.tables import Ambiguity, ReadOptions, read_table
from labvalid.tables.cells import MAX_FILE_MEGABYTES, in_cell
from labvalid.tables.encodings import decode
from labvalid.tables.options import DecimalMark, Layout
from labvalid.tables.reasons import without_empty_exclusions
from labvalid.tables.sources import MEGABYTE, check_file_size

Json = dict[str, Any]

_JSON_START = re.compile(rb"[\s\0\xef\xbb\xbf\xff\xfe]*(\{|\[[\s\0]*[{\]])")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=_("JSON, CSV, TSV, XLSX, XLS or ODS; - for standard input"))
    parser.add_argument("--kind", help=_("the kind of study that a table holds: precision or robustness"))
    parser.add_argument("--design", choices=("within", "interlaboratory"), help=_("series or laboratories"))
    parser.add_argument("--json", action="store_true", help=_("print results and errors as JSON"))
    parser.add_argument("--layout", choices=get_args(Layout), help=_("a result a row, a series a row or a column"))
    parser.add_argument("--decimal", choices=get_args(DecimalMark), help=_("the table's decimal mark"))
    parser.add_argument("--sheet", help=_("the name or number of a workbook's sheet"))
    parser.add_argument("--encoding", help=_("a text file's encoding, such as cp1251"))


def run(arguments: Namespace) -> int:
    answer: Json | list[Json]
    try:
        answer = _answer(_read(arguments.file), arguments)
    except StudyError as error:
        answer = _refusal(error)
    answers = answer if isinstance(answer, list) else [answer]
    if arguments.json:
        print(json.dumps(answer, ensure_ascii=False, indent=1, allow_nan=False))
    else:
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


def _answer(content: bytes, arguments: Namespace) -> Json | list[Json]:
    if not (arguments.file.lower().endswith(".json") or _JSON_START.match(content)):
        return _evaluate_table(content, arguments)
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


def _evaluate_table(content: bytes, arguments: Namespace) -> Json:
    if arguments.kind not in ("precision", "robustness"):
        raise StudyError(_("Say what the table holds: --kind precision or --kind robustness."))
    chosen = (arguments.sheet, arguments.layout, arguments.decimal, arguments.encoding)
    options = ReadOptions(*chosen, two_groups=arguments.kind == "robustness")
    table = read_table(content, options)
    keys = ("label", "values", "level", "excluded") if arguments.kind == "precision" else ("label", "values")
    groups = [
        {key: getattr(group, key) for key in keys if getattr(group, key)} for group in table.groups if group.values
    ]
    answer = _evaluate({"groups": groups}, arguments)
    if "warnings" in answer:
        message = _("“%(value)s” was taken for an exclusion, though it does not say why.")
        marks = [in_cell(cell, message % {"value": cell.text}) for cell in table.bare_marks]
        answer["warnings"] += [{"code": "table", "message": note} for note in (*table.notes, *marks)]
    return answer


def _refusal(error: StudyError) -> Json:
    message = error.message
    if isinstance(error, Ambiguity):
        advice = _("Choose with --%(option)s: %(choices)s.")
        message += " " + advice % {"option": error.option, "choices": ", ".join(error.choices)}
    return {"error": {"message": message, "where": error.where}}
