"""Starting Django for a command."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import django
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError
from django.utils import translation

from labvalid.i18n import environment_language
from labvalid.i18n import gettext as _


def start_django() -> None:
    django.setup()
    translation.activate(environment_language())


@contextmanager
def failures_explained() -> Iterator[None]:
    """A wrong setting or an absent database is the administrator's to mend, and needs no traceback."""
    try:
        yield
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(_("The database cannot be used: %(cause)s") % {"cause": error})


@contextmanager
def scratch_laboratory() -> Iterator[None]:
    """Points the settings, before they load, at a temporary folder instead of the real data."""
    with TemporaryDirectory(prefix="labvalid-", ignore_cleanup_errors=True) as folder:
        for name in [name for name in os.environ if name.startswith(("LABVALID_", "DATABASE_URL"))]:
            del os.environ[name]
        os.environ["LABVALID_DATA"] = folder
        yield
