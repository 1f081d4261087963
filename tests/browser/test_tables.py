"""In every table of every document, a heading stands over its own column, and no number or date breaks."""

import json
import re
from pathlib import Path

import pytest

from tests.browser.actions import sign_in
from tests.server import prepare, serving
from tests.tools import ROOT

TABLE_FAULTS = Path(__file__).with_name("table_faults.js").read_text(encoding="utf-8")
DOCUMENTS = """
import json
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.protocols.procedure import PROTOCOL
from tests.documents.awkward import *
from tests.shortcuts import cheap_keys, spare_layouts
cheap_keys()
spare_layouts(always=True)
cast = Cast()
kinds = [(PROTOCOL, awkward_validation), (PROTOCOL, every_study)]
kinds += [(STATEMENT, awkward_statement), (DECLARATION, awkward_declaration)]
pages = {each: [procedure.urls(make(cast, each))["page"] for procedure, make in kinds] for each in ("en", "uk")}
print(json.dumps(pages))
"""


@pytest.fixture(scope="module")
def documents(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    pages = json.loads(prepare(folder, DOCUMENTS))
    with serving(folder) as server:
        yield server, pages


@pytest.mark.parametrize("language", ["en", "uk"])
def test_headings_stand_over_their_columns_and_numbers_stay_whole(documents, new_page, language):
    server, pages = documents
    page = sign_in(new_page(server), "anna")
    page.context.add_cookies([{"name": "django_language", "value": language, "url": server.address}])
    faults = {}
    for address in [*pages[language], "/selfcheck/"]:
        page.goto(address)
        page.evaluate("document.fonts.ready")
        for width in (1280, 390) if address != "/selfcheck/" else (1280,):
            page.set_viewport_size({"width": width, "height": 900})
            found = page.evaluate(TABLE_FAULTS)
            assert found["numbers"] > 2, address
            faults[address, width] = found["faults"]
    assert {place: found for place, found in faults.items() if found} == {}


def test_no_class_of_the_documents_is_one_of_bootstraps():
    def classes(path):
        selectors = re.findall(r"([^{}]*)\{", re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.S))
        return set(re.findall(r"\.([a-z][\w-]*)", " ".join(selectors)))

    ours = set().union(*(classes(ROOT / f"static/css/{name}.css") for name in ("sheets", "protocol", "pdf")))
    bootstrap = classes(ROOT / "static/vendor/bootstrap/bootstrap.min.css")
    assert ("figure" in bootstrap, "form-table" in ours, ours & bootstrap) == (True, True, set())
