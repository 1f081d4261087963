"""The folder that holds a laboratory's database and its generated secrets. On PostgreSQL it need not exist."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from platformdirs import user_data_path

from labvalid.i18n import gettext as _

SECRETS = ("secret_key", "authority_secret")


def data_folder() -> Path:
    return Path(os.environ.get("LABVALID_DATA") or user_data_path("labvalid", appauthor=False)).expanduser().resolve()


def create_folder(folder: Path) -> None:
    with _explained(folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One process at a time. Only read, so that it does not matter which user made the file."""
    create_folder(folder)
    with _explained(folder):
        descriptor = os.open(folder / "lock", os.O_RDONLY | os.O_CREAT, 0o644)
    try:
        locks.lock(descriptor, locks.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = _("The data folder “%(folder)s” cannot be used: %(cause)s. Name another in LABVALID_DATA.")
        raise ImproperlyConfigured(message % {"folder": folder, "cause": error.strerror}) from None


def variable(name: str) -> str:
    return f"LABVALID_{name.upper()}"


def secret(folder: Path, name: str) -> str:
    """From `LABVALID_<NAME>` if that is set; otherwise from a file, made on first use."""
    if given := os.environ.get(variable(name)):
        return given
    with _explained(folder):
        if not (folder / name).exists():
            with locked(folder):  # Processes that start together must end up with the same one.
                if not (folder / name).exists():
                    write_secret(folder, name, secrets.token_urlsafe(50))
        return (folder / name).read_text().strip()


def require_secrets(folder: Path) -> None:
    """For a database that hosts share: if each made its own, none could read the others' sessions and keys."""
    with _explained(folder):
        missing = [
            variable(name) for name in SECRETS if not (os.environ.get(variable(name)) or (folder / name).exists())
        ]
    if missing:
        message = _(
            "With DATABASE_URL, every host needs the same secrets. Set %(names)s. For an existing laboratory, copy "
            "the files of those names from its data folder; for a new one, make each with: %(command)s"
        )
        raise ImproperlyConfigured(message % {"names": ", ".join(missing), "command": "openssl rand -hex 32"})


def write_secret(folder: Path, name: str, value: str) -> None:
    # Written aside and then moved, so that a crash cannot leave an empty secret.
    with NamedTemporaryFile("w", dir=folder, delete=False) as file:
        file.write(value)
        file.flush()
        os.fsync(file.fileno())
    Path(file.name).replace(folder / name)
