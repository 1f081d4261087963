"""What the server tells a page of the edits that its browser holds."""

import json
import re

from labvalid.accounts.models import Person
from labvalid.validations import services
from tests.conformity.work import new_statement


def place(client, name):
    return client.get("/unsent/", {"grid": name}).json()["places"][name]


def page_config(client, address):
    page = client.get(address).content.decode()
    return json.loads(re.search(r'id="page-config"[^>]*>(.*?)</script>', page)[1])


def test_a_grid_belongs_to_the_draft_that_its_conclusion_and_signature_are_of(cast, draft, visit):
    client, study = visit(cast.analyst), draft.studies.get(kind="repeatability")
    statement = new_statement(cast, None, ["62"])
    of_study = place(client, f"{cast.analyst.pk}:study:{study.pk}")
    of_samples = place(client, f"{cast.analyst.pk}:statement:{statement.pk}")
    assert (of_study["url"], of_study["saveUrl"]) == (f"/studies/{study.pk}/", f"/studies/{study.pk}/cells/")
    assert of_samples["saveUrl"] == f"/statements/{statement.pk}/cells/"
    assert of_study["draft"] != of_samples["draft"]
    for end in ("", "conclusion/", "preview/", "sign/"):
        assert page_config(client, f"/validations/{draft.pk}/{end}")["draft"] == of_study["draft"]
    assert page_config(client, f"/statements/{statement.pk}/sign/")["draft"] == of_samples["draft"]
    assert "draft" not in place(client, f"{cast.analyst.pk}:calculator:repeatability")


def test_only_staff_learn_a_grids_name_and_whose_edits_they_are(cast, draft, visit):
    study = draft.studies.get(kind="repeatability")
    name = f"{cast.colleague.pk}:study:{study.pk}"
    told = place(visit(cast.head), name)
    assert (told["owner"], told["ownerIsGone"]) == (cast.colleague.name, False)
    assert place(visit(cast.auditor), name) == {"saveUrl": f"/studies/{study.pk}/cells/"}
    Person.objects.filter(pk=cast.colleague.pk).update(is_active=False)
    assert place(visit(cast.head), name)["ownerIsGone"]


def test_a_deleted_draft_and_a_name_that_is_no_grids_lead_nowhere(cast, draft, visit):
    client, study = visit(cast.analyst), draft.studies.get(kind="repeatability")
    services.validation_delete(cast.analyst, draft)
    assert place(client, f"{cast.analyst.pk}:study:{study.pk}") == {"saveUrl": f"/studies/{study.pk}/cells/"}
    assert [place(client, name) for name in ("", "1:study:" + "9" * 30, "1:calculator:a/b")] == [{}] * 3


def test_another_laboratory_at_the_same_address_has_another_mark(cast, visit, settings):
    client = visit(cast.analyst)
    marks = [page_config(client, "/methods/")["laboratory"] for _each in range(2)]
    settings.AUTHORITY_SECRET = "that of the example"
    assert marks[0] == marks[1] != page_config(client, "/methods/")["laboratory"]
