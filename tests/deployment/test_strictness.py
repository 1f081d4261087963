"""What SQLite forgives and PostgreSQL does not, on the ways in that no form checks."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.laboratory import PASSWORD, type_cells
from tests.tools import page_text

ODD = ["a\0b", "ﷺ" * 140, "x" * 3000]  # The second grows 18-fold when it is normalised.


@pytest.mark.parametrize("text", ODD, ids=["nul", "grows", "long"])
def test_odd_text_in_a_sign_in_or_its_headers_is_no_error(cast, text):
    assert Client().post("/sign-in/", {"username": text, "password": "wrong"}).status_code == 200
    for password, status in ("wrong", 200), (PASSWORD, 302):
        form = {"username": "anna", "password": password}
        assert Client().post("/sign-in/", form | {"more": text}, QUERY_STRING="next=%00").status_code == status
    client = Client()
    client.cookies["labvalid_session"] = text.encode().decode("latin-1")  # As WSGI hands it over.
    assert client.get("/").status_code == 302


@pytest.mark.parametrize("text", [*ODD, "\ud800"], ids=["nul", "grows", "long", "surrogate"])
def test_odd_text_in_a_cell_or_a_file_is_no_error(cast, draft, visit, text):
    client, study = visit(cast.analyst), draft.studies.get(kind="repeatability")
    edits = [{"row": 5, "column": column, "old": "", "new": text} for column in ("0", "label")]
    body = json.dumps({"person": cast.analyst.pk, "generation": 1, "edits": edits})
    for path in (f"/studies/{study.pk}/cells/", "/calculators/repeatability/cells/"):
        assert client.post(path, body, "application/json").status_code in (200, 400)
    if text != "\ud800":
        file = SimpleUploadedFile(f"{text[:140]}.csv", f"Series;x1;x2\n{text};61;62\n2;60;61".encode())
        preview = client.post(f"/studies/{study.pk}/import/", {"file": file}, follow=True)
        assert preview.status_code == 200


def test_history_tells_cells_in_their_order(cast, draft, visit):
    type_cells(cast, draft.studies.get(kind="repeatability"), {(8, "operator"): "Ola", (9, 0): "1", (8, 9): "2"})
    text = page_text(visit(cast.analyst).get(f"/validations/{draft.pk}/history/"))
    assert text.index("Row 9, Result 10") < text.index("Row 9, Operator") < text.index("Row 10, Result 1")
