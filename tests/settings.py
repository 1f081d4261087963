"""The real settings on a temporary folder. TEST_DATABASE=postgresql selects the second database."""

import atexit
import os
import shutil
import tempfile
from unittest.mock import patch

from tests.cluster import SECRETS, url_of


def _temporary_folder():
    folder = tempfile.mkdtemp(prefix="labvalid-tests-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


for name in [name for name in os.environ if name.startswith(("LABVALID_", "DATABASE_URL", "PG"))]:
    del os.environ[name]
os.environ["LABVALID_DATA"] = _temporary_folder()
os.environ["LANGUAGE"] = "en"
CLUSTER_DIR = _temporary_folder() if os.environ.get("TEST_DATABASE") == "postgresql" else None

# Only while they load: a command that a test starts is told its database by that test.
with patch.dict(os.environ, {"DATABASE_URL": url_of(CLUSTER_DIR, "postgres"), **SECRETS} if CLUSTER_DIR else {}):
    from labvalid.settings import *  # noqa: F403

# The browser tests run the real server, with the real hasher.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Or every test client would list the static files anew.
