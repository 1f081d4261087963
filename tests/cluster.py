"""A PostgreSQL server of the tests' own, from Debian's package, on a socket in a temporary folder."""

import itertools
import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg

SECRETS = {"LABVALID_SECRET_KEY": "for the sessions of tests", "LABVALID_AUTHORITY_SECRET": "for their authority"}


def url_of(folder, name):
    return f"postgres://lab@/{name}?host={folder}"


class Cluster:
    def __init__(self, folder):
        self.folder, self._numbers = folder, itertools.count()

    def execute(self, statement):
        with psycopg.connect(host=self.folder, user="postgres", autocommit=True) as superuser:
            superuser.execute(statement)

    def new_database(self):
        """The variables of an installation on it. Its user owns the database, and is no superuser."""
        name = f"laboratory_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name} OWNER lab")
        return {"DATABASE_URL": url_of(self.folder, name), **SECRETS}


@contextmanager
def running_cluster(folder, durable=False):
    """Only a `durable` one waits for the disk, as a real one does."""
    programs = Path(
        max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None) or shutil.which("initdb")
    ).parent
    options = {"cwd": "/", "stdout": subprocess.DEVNULL}
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
        shutil.chown(folder, "postgres")
        options["user"] = "postgres"
    initdb = [programs / "initdb", folder + "/data", "--no-sync", "-U", "postgres", "-A", "trust", "-E", "UTF8"]
    subprocess.run([*initdb, "--locale=C"], check=True, **options)
    postgres = [programs / "postgres", "-D", folder + "/data", "-c", f"fsync={durable}", "-h", "", "-k", folder]
    with subprocess.Popen(postgres, stderr=subprocess.DEVNULL, **options) as server:
        try:
            while subprocess.run([programs / "pg_isready", "-h", folder], **options).returncode:
                assert server.poll() is None, "PostgreSQL did not start"
                time.sleep(0.05)
            cluster = Cluster(folder)
            cluster.execute("CREATE ROLE lab LOGIN CREATEDB")
            yield cluster
        finally:
            server.send_signal(signal.SIGQUIT)
