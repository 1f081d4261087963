"""`labvalid serve`: migrates, then serves with a production server."""

import gc
import os
import socket
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from importlib import import_module

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from labvalid.commands.environment import failures_explained, start_django
from labvalid.commands.servers import run_gunicorn, run_waitress
from labvalid.deployment.database import data_location, uses_postgresql
from labvalid.deployment.schema import schema_lock
from labvalid.i18n import gettext as _

LOOPBACK = "127.0.0.1"
_EVERY_ADDRESS = ("0.0.0.0", "::")
_MOST_WORKERS = 64


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default=LOOPBACK, help=_("the address to listen on (default: 127.0.0.1)"))
    add_port(parser)
    parser.add_argument(
        "--workers",
        metavar="N",
        type=_workers,
        default=os.environ.get("LABVALID_WORKERS") or None,
        help=_("serve with gunicorn, in N processes (default: one process, with waitress)"),
    )


def add_port(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=_port, default=8000, help=_("the port to listen on (default: 8000)"))


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError(_("“%(value)s” is not a port: use a number up to 65535.") % {"value": text})
    return int(text)


def _workers(text: str) -> int:
    if sys.platform == "win32":
        raise ArgumentTypeError(_("gunicorn does not run on Windows."))
    if not text.isdecimal() or not 1 <= int(text) <= _MOST_WORKERS:
        message = _("“%(value)s” is not a number of processes: use 1 to %(most)d.")
        raise ArgumentTypeError(message % {"value": text, "most": _MOST_WORKERS})
    return int(text)


@failures_explained()
def run(arguments: Namespace) -> int:
    # Listen first: a second start must not void the set-up link of the server that is already running.
    listener = listen(arguments.host, arguments.port)
    prepare_database()
    from labvalid.accounts.services import authority_fault, setup_link_create
    from labvalid.web.pdf import missing_libraries

    for problem in filter(None, (missing_libraries(), authority_fault())):
        print(problem, file=sys.stderr)
    host = socket.gethostname() if arguments.host in _EVERY_ADDRESS else arguments.host
    settings.ALLOWED_HOSTS.append(_bracketed(host))
    print(_("The data are in %(folder)s") % {"folder": data_location()})
    # Other hosts may have just printed theirs.
    if path := setup_link_create(keep_earlier=uses_postgresql()):
        print(_("Set up the laboratory with this one-time link:"), _site(arguments.host, host, listener) + path)
    return serve(host, listener, arguments.workers)


def _site(listening: str, host: str, listener: socket.socket) -> str:
    """As people reach it: a container's own name means nothing outside."""
    name = next((each for each in settings.HOSTS if each[0] not in "*."), None)
    if name and settings.TLS_PROXY:
        return f"https://{name}"
    return address(name.strip("[]") if name and listening in _EVERY_ADDRESS else host, listener)


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = _("Cannot listen on %(host)s, port %(port)d: %(cause)s. Choose another with --host or --port.")
        sys.exit(message % {"host": host, "port": port, "cause": error.strerror})


def prepare_database() -> None:
    start_django()
    with schema_lock():
        loader = MigrationLoader(connection)
        if not set(loader.applied_migrations) <= loader.graph.nodes.keys():
            sys.exit(_("A later release of LabValid has upgraded these data. Upgrade this one too."))
        _back_up()
        call_command("migrate", verbosity=0, interactive=False)


def _back_up() -> None:
    from labvalid.assurance.backup import BackupError, back_up_before_migrating

    try:
        if backup := back_up_before_migrating():
            print(_("The data were backed up to %(name)s before the upgrade.") % {"name": backup})
    except (BackupError, OSError) as error:
        sys.exit(_("The data could not be backed up, so they were not upgraded: %(cause)s") % {"cause": error})


def address(host: str, listener: socket.socket) -> str:
    return f"http://{_bracketed(host)}:{listener.getsockname()[1]}"


def serve(host: str, listener: socket.socket, workers: int | None = None) -> int:
    from labvalid.wsgi import application

    import_module(settings.ROOT_URLCONF)  # Once, and not by each worker at its first request.
    gc.freeze()  # The libraries stay to the end, so the collector need not search them, nor a worker copy them.
    print(_("LabValid is at %(address)s (stop it with Ctrl+C)") % {"address": address(host, listener)}, flush=True)
    if workers:
        run_gunicorn(application, listener, workers)
    else:
        run_waitress(application, listener)
    return 0


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host
