"""The `labvalid` command: `manage.py` as installed."""

import io
import os
import sys
from argparse import ArgumentParser
from importlib import import_module

from labvalid import __version__
from labvalid.i18n import gettext as _

# Django's own would change a password behind the signing key's back, and leave no audit entry.
_REPLACED = ("changepassword", "createsuperuser")


def main() -> int:
    os.environ["DJANGO_SETTINGS_MODULE"] = "labvalid.settings"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    commands = {
        "serve": _("migrate the database, then serve the application"),
        "demo": _("serve an example laboratory, or export its protocols"),
        "evaluate": _("evaluate a study, a list of studies or a table"),
        "verify": _("check a protocol's signatures and figures"),
        "selfcheck": _("evaluate the published examples, and write a dated record"),
    }
    name = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if name in _REPLACED:
        sys.exit(_("People are added in the browser. For a lost password, run: labvalid resetlink USERNAME"))
    if name not in commands and not name.startswith("-"):
        _manage(name)
        return 0

    parser = ArgumentParser(
        "labvalid", epilog=_("For maintenance: backup FILE, restore FILE, checkaudit, setuplink, resetlink USERNAME.")
    )
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True)
    for command, summary in commands.items():
        subparser = subparsers.add_parser(command, help=summary, description=summary)
        if command == name:
            module = import_module(f"labvalid.commands.{command}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(sys.argv[1:] or [name])
    return int(arguments.run(arguments))


def _manage(name: str) -> None:
    from django.core.management import execute_from_command_line

    from labvalid.commands.environment import failures_explained, start_django
    from labvalid.datafolder import SECRETS, data_folder, secret

    with failures_explained():
        if name == "restore":  # The backup brings its secret, so this alone may start on PostgreSQL without any.
            for each in SECRETS:
                secret(data_folder(), each)
        start_django()
        execute_from_command_line(["labvalid", *sys.argv[1:]])
