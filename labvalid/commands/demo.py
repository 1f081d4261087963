"""`labvalid demo`: the example laboratory, built anew in a temporary folder and never in the real one."""

import secrets
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.conf import settings

from labvalid.commands import serve
from labvalid.commands.environment import scratch_laboratory
from labvalid.i18n import gettext as _


def add_arguments(parser: ArgumentParser) -> None:
    serve.add_port(parser)
    parser.add_argument(
        "--export", metavar="DIR", type=Path, help=_("write the approved documents and authority.pem, then exit")
    )


def run(arguments: Namespace) -> int:
    listener = None if arguments.export else serve.listen(serve.LOOPBACK, arguments.port)
    with scratch_laboratory():
        settings.DEMO_PASSWORD = f"example-{secrets.randbelow(10_000):04d}"
        # Browsers share cookies between ports, and the real laboratory may be open on another.
        settings.SESSION_COOKIE_NAME = "labvalid_demo_session"
        serve.prepare_database()
        from labvalid.demo import build_example, export_example
        from labvalid.web.pdf import missing_libraries

        if problem := missing_libraries():
            sys.exit(problem)
        print(_("Building the example laboratory; its readings are invented."), flush=True)
        build_example(settings.DEMO_PASSWORD)
        if listener:
            return serve.serve(serve.LOOPBACK, listener)
        try:
            print(*export_example(arguments.export), sep="\n")
        except OSError as error:
            message = _("Cannot write to “%(folder)s”: %(cause)s.")
            sys.exit(message % {"folder": arguments.export, "cause": error.strerror})
    return 0
