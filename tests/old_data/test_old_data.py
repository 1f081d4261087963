"""What people stored with an earlier release must open, whole, in this one. Never remake or edit its files."""

from pathlib import Path
from zipfile import ZipFile

import pytest

from labvalid.assurance.verification import verify
from labvalid.signing.foreign import read_certificates
from tests.server import labvalid, prepare, serving

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/protocol.pdf"))

CARRY_ON = """
from django.test import Client
from labvalid.documents.models import signed_models
from labvalid.protocols.models import Protocol
cast, old = Cast.existing(), Protocol.objects.get()
assert pdf_of(old) == open(r"{release}/protocol.pdf", "rb").read()
client = Client(SERVER_NAME="localhost")
assert client.post("/sign-in/", {{"username": "audrey", "password": PASSWORD}}).status_code == 302
assert "<strong>1,87\\xa0°C</strong>" in client.get(f"/protocols/{{old.pk}}/text/").content.decode()  # S_R = √3.5
assert all(client.get(page).status_code == 200 for page in ("/history/", f"/protocols/{{old.pk}}/package.zip"))
for model in signed_models():
    for signed in model.objects.all():
        assert all(client.get(signed.get_absolute_url() + end).status_code == 200 for end in ("", "text/"))
new = sign(cast, conclude(cast, old.validation.replacement))
open(r"{output}", "wb").write(pdf_of(new))
"""


def carries_on(folder, release, **variables):
    """People read the old protocol and sign its revision, with the keys that they had."""
    prepare(folder, CARRY_ON.format(release=release, output=folder / "new.pdf"), **variables)
    checks = [("checkaudit",), ("verify", folder / "new.pdf", "--authority", release / "authority.pem")]
    return [(done.returncode, done.stderr) for done in (labvalid(folder, *each, **variables) for each in checks)] == [
        (0, "")
    ] * 2


def test_there_is_a_release_to_open():
    assert RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
class TestRelease:
    def test_its_documents_verify(self, release):
        roots = read_certificates((release / "authority.pem").read_bytes())
        for path in release.glob("*.pdf"):
            report = verify(path.read_bytes(), roots)
            assert (report.valid, report.document) == (True, path.stem), report.lines

    def test_its_data_folder_migrates_and_carries_on(self, release, tmp_path):
        with ZipFile(release / "data-folder.zip") as archive:
            archive.extractall(tmp_path)
        with serving(tmp_path):
            assert carries_on(tmp_path, release)

    def test_its_backup_restores_and_carries_on(self, release, tmp_path):
        assert labvalid(tmp_path, "restore", release / "backup.zip").returncode == 0
        assert carries_on(tmp_path, release)
