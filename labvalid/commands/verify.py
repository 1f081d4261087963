"""`labvalid verify`: a document's signatures and figures, from its PDF alone. Needs no database."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cryptography import x509

from labvalid.commands.environment import scratch_laboratory, start_django
from labvalid.i18n import gettext as _
from labvalid.signing.foreign import Unusable, read_certificates
from labvalid.tables.cells import tidy

NOT_CONFIRMED, BAD_INPUT, CORRECTED_SINCE = 1, 2, 3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.pdf", type=Path)
    parser.add_argument(
        "--authority", metavar="PEM", type=Path, required=True, help=_("the laboratory's authority.pem")
    )
    parser.add_argument("--time-authority", metavar="PEM", type=Path, help=_("the root of the time-stamp service"))
    parser.add_argument("--json", action="store_true", help=_("print results and errors as JSON"))


def run(arguments: Namespace) -> int:
    try:
        pdf, roots = _read(arguments.file), _certificates(arguments.authority)
        time_stamp_roots = _certificates(arguments.time_authority) if arguments.time_authority else []
    except Unusable as error:
        refusal = {"valid": False, "error": {"message": str(error)}}
        print(
            json.dumps(refusal, ensure_ascii=False) if arguments.json else error,
            file=None if arguments.json else sys.stderr,
        )
        return BAD_INPUT
    with scratch_laboratory():
        start_django()
        from labvalid.assurance.verification import verify

        report = verify(pdf, roots, time_stamp_roots)
    print(report.model_dump_json(indent=1) if arguments.json else "\n".join(map(tidy, report.lines)))
    return 0 if report.valid else CORRECTED_SINCE if report.only_corrected else NOT_CONFIRMED


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Unusable(
            _("The file “%(name)s” cannot be read: %(cause)s.") % {"name": path, "cause": error.strerror}
        ) from None


def _certificates(path: Path) -> list[x509.Certificate]:
    content = _read(path)
    try:
        return read_certificates(content)
    except Unusable as error:
        raise Unusable(f"{path}: {error}") from None
