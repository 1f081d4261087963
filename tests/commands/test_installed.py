"""The wheel, built without compiled translations at hand, does the whole job from any folder."""

import os
import shutil
import site
import sys
import urllib.request
import venv

import pytest

from tests.server import serving
from tests.tools import FOUR_SIGNATURES, ROOT, pdf_text, run, valid_signatures


@pytest.fixture(scope="module")
def labvalid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    leave_out = shutil.ignore_patterns(".*", "*.mo", "__pycache__", "build", "dist")
    shutil.copytree(ROOT, folder / "source", ignore=leave_out)
    built = run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, folder / "source")
    assert built.returncode == 0, built.stderr
    shutil.rmtree(folder / "source")

    venv.create(folder / "env")
    python = folder / "env/bin/python"
    installed = run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", *folder.glob("*.whl"))
    assert installed.returncode == 0, installed.stderr
    # The dependencies are borrowed; a plain path does not bring the checkout's editable install along.
    (next(folder.glob("env/lib/*/site-packages")) / "borrowed.pth").write_text(site.getsitepackages()[0])
    assert str(folder) in run(python, "-c", "import labvalid; print(labvalid.__file__)", cwd=folder).stdout
    return folder / "env/bin/labvalid"


def test_the_example_exports_signed_protocols_and_leaves_the_real_folder_alone(labvalid, tmp_path, keep_pdf):
    done = run(
        labvalid, "demo", "--export", "out", cwd=tmp_path, env=os.environ | {"LABVALID_DATA": str(tmp_path / "real")}
    )
    assert done.returncode == 0, done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert "BEGIN CERTIFICATE" in (tmp_path / "out/authority.pem").read_text()
    for path in tmp_path.glob("out/**/*.pdf"):
        keep_pdf(f"example-{path.stem}", path.read_bytes())
    files = [path.read_bytes() for path in sorted(tmp_path.glob("out/*.pdf"))]
    assert [valid_signatures(file) for file in files] == [FOUR_SIGNATURES] * 3
    verified = run(
        labvalid, "verify", min(tmp_path.glob("out/*.pdf")), "--authority", "out/authority.pem", cwd=tmp_path
    )
    assert verified.returncode == 0, verified.stdout
    ukrainian, english, unfit = map(pdf_text, files)
    assert all(each in ukrainian for each in ("викиди, вилучено: «7»", "визнана придатною", "вигадано"))
    assert all(each in english for each in ("chamber volume", "found fit", "invented"))
    assert "визнана непридатною" in unfit


def test_it_serves_its_pages_assets_and_translations(labvalid, tmp_path):
    environment = os.environ | {"LABVALID_DATA": str(tmp_path / "data")}
    with serving(tmp_path, [labvalid, "serve"], cwd=tmp_path, env=environment) as server:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        opener.addheaders = [("Accept-Language", "uk")]
        assert "Налаштування LabValid" in opener.open(server.address).read().decode()
        for asset in ("vendor/bootstrap/LICENSE", "js/grid/main.js", "django_htmx/htmx-2.min.js"):
            assert opener.open(f"{server.address}/static/{asset}").status == 200
        again = run(labvalid, "serve", "--port", server.address.split(":")[-1], env=environment)
        assert (again.returncode, "Cannot listen" in again.stderr) == (1, True)
    secrets = [tmp_path / "data" / name for name in ("secret_key", "authority_secret")]
    assert [path.stat().st_mode & 0o777 for path in secrets] == [0o600, 0o600]
    assert len({path.read_text() for path in secrets}) == 2
