import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith(("LABVALID_", "DATABASE_URL"))]:
    del os.environ[name]
os.environ["LABVALID_DATA"] = tempfile.mkdtemp(prefix="labvalid-tests-")
os.environ["LANGUAGE"] = "en"
atexit.register(shutil.rmtree, os.environ["LABVALID_DATA"], ignore_errors=True)

from labvalid.settings import *  # noqa: E402, F403

# The browser tests run the real server, with the real hasher.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Or every test client would list the static files anew.
