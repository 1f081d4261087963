import ast
import re
import shutil
import sys

from babel.messages.pofile import read_po

from tests.laboratory import complete_draft, sign
from tests.routes import ALLOWED, addresses
from tests.tools import ROOT, page_text, run

CATALOGUE = "labvalid/locale/uk/LC_MESSAGES/django.po"


def test_every_message_in_the_source_has_a_sound_ukrainian_translation(tmp_path):
    for folder in ("labvalid", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    # Run from the copy, so that the copy's catalogue is the one brought up to date.
    done = run(sys.executable, "-c", "from labvalid.cli import main; main()", "makemessages", "-l", "uk", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    with (tmp_path / CATALOGUE).open("rb") as file:
        catalogue = read_po(file)
    unfinished = [
        each.id for each in catalogue if each.id and (each.fuzzy or not each.string or "" in tuple(each.string))
    ]
    assert (unfinished, list(catalogue.obsolete)) == ([], [])
    assert run("msgfmt", "--check-format", "-o", tmp_path / "out.mo", tmp_path / CATALOGUE).stderr == ""
    for each in catalogue:
        if each.id and isinstance(each.id, str):
            assert sorted(re.findall(r"\{\w+\}", each.id)) == sorted(re.findall(r"\{\w+\}", each.string))


def test_no_message_hides_in_an_f_string_where_gettext_cannot_find_it():
    hidden = [
        (path.name, node.lineno)
        for path in (ROOT / "labvalid").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.JoinedStr) and re.search(r"\b_\(", ast.unparse(node))
    ]
    assert hidden == []


def test_no_page_in_ukrainian_shows_an_english_sentence(cast, visit):
    names = {"designation": "М", "name": "Методика", "measurand": "Величина"}
    approved = sign(cast, complete_draft(cast, language="uk", **names))
    pages = addresses(cast, complete_draft(cast, language="uk", **names | {"designation": "Н"}), approved)
    pages = {name: address for name, address in pages.items() if not name.endswith(("preview_pdf", "sign_out"))}
    english = {}
    for name, address in pages.items():
        client = visit(cast.analyst if "analyst" in ALLOWED[name] else cast.administrator)
        client.cookies["django_language"] = "uk"
        for response in (client.get(address), client.post(address)):
            if response.get("Content-Type", "").startswith("text/html") and not response.streaming:
                response.content = re.sub(
                    rb"<script.*?</script>|LabValid signing authority", b"", response.content, flags=re.S
                )
                english[name] = english.get(name, []) + re.findall(
                    r"\b[A-Za-z]{2,} [a-z]{2,} [a-z]{2,}", page_text(response)
                )
    assert {name: found for name, found in english.items() if found} == {}
    assert len(english) > 40
