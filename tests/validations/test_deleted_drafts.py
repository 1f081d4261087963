"""Deleting and restoring drafts of every kind, and the numbers that they bear."""

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from labvalid.assurance.history import history_of
from labvalid.audit.services import record
from labvalid.conformity import services as conformity
from labvalid.conformity.models import Specification
from labvalid.methods.models import Method
from labvalid.protocols.services import protocol_begin, protocol_return
from labvalid.protocols.snapshot import take_snapshot
from labvalid.validations import services
from labvalid.validations.models import Validation
from tests.api.caller import caller_for
from tests.conformity.work import issue, new_declaration, new_statement
from tests.laboratory import METHOD, PASSWORD, new_draft, revise, sign, type_cells
from tests.routes import addresses

KINDS = {
    "validation": lambda cast, **values: services.validation_create(
        cast.analyst, {"method": Method.objects.first() or services.method_create(cast.analyst, METHOD), **values}
    ),
    "statement": lambda cast, **values: new_statement(cast, None, **values),
    "declaration": new_declaration,
}


def act(cast, verb, draft):
    kind = draft._meta.model_name
    return getattr(services if kind == "validation" else conformity, f"{kind}_{verb}")(cast.analyst, draft)


def renumber(cast, draft, number):
    draft.refresh_from_db()
    return services.validation_update(cast.analyst, draft, {"number": number}, draft.version)


@pytest.mark.parametrize("kind", KINDS)
def test_a_deleted_draft_leaves_the_lists_keeps_its_number_and_comes_back(cast, visit, kind):
    draft, client = KINDS[kind](cast), visit(cast.analyst)

    def listed():
        pages = ["/", f"/{kind}s/", f"/{kind}s/?q={draft.number}", f"/{kind}s/deleted/"]
        return [f"/{kind}s/{draft.pk}/" in client.get(page).content.decode() for page in pages]

    client.post(f"/{kind}s/{draft.pk}/delete/")
    assert listed() == [False, False, False, True]
    assert KINDS[kind](cast).number == draft.number.removesuffix("001") + "002"
    with pytest.raises(ValidationError, match="never used twice"):
        KINDS[kind](cast, number=draft.number)
    assert client.post(f"/{kind}s/{draft.pk}/restore/").url == draft.get_absolute_url()
    assert listed() == [True, True, True, False]
    assert [each.action for each in history_of(draft)][-2:] == [f"{kind}.deleted", f"{kind}.restored"]
    assert "raft brought back" in client.get(f"/{kind}s/{draft.pk}/history/").content.decode()


def test_a_validation_comes_back_whole_and_meanwhile_can_neither_change_nor_be_signed(cast, draft):
    before, file, study = take_snapshot(draft).fingerprint, draft.attachments.get(), draft.studies.first()
    services.validation_delete(cast.analyst, draft)
    assert history_of(draft).last().changes["files"] == [f"report.txt ({file.sha256})", None]
    for change in (
        lambda: type_cells(cast, study, {(0, 0): "1"}),
        lambda: services.attachment_remove(cast.analyst, file),
        lambda: services.validation_copy(cast.analyst, draft, {}, with_results=True),
        lambda: protocol_begin(cast.analyst, draft, PASSWORD, before),
    ):
        with pytest.raises(ValidationError, match="deleted this"):
            change()
    assert take_snapshot(services.validation_restore(cast.analyst, draft)).fingerprint == before


def test_no_route_leads_to_a_deleted_draft(cast, approved, visit):
    draft, client = (
        services.validation_copy(cast.analyst, approved.validation, {}, with_results=True),
        visit(cast.analyst),
    )
    services.attachment_add(cast.analyst, draft, "a.txt", b"a")
    draft = services.validation_update(cast.analyst, draft, {"method": new_draft(cast, designation="TM 2").method}, 1)
    services.study_start(cast.analyst, draft, "repeatability")
    routes = addresses(cast, draft, approved)
    for kind in KINDS:
        client.post(routes[f"{kind}_delete"])
    folders = ("validations", "studies", "attachments", "imports", "statements", "declarations")
    own = {name: url for name, url in routes.items() if url.split("/")[1] in folders and url.split("/")[2].isdecimal()}
    assert {name for name, url in own.items() if client.get(url).status_code not in (404, 405)} == {
        f"{kind}_restore" for kind in KINDS
    }


def test_nor_does_the_api(cast, draft):
    lims = caller_for(cast.analyst)
    assert draft.number in lims.get("/validations").content.decode()
    services.validation_delete(cast.analyst, draft)
    assert draft.number not in lims.get("/validations").content.decode()
    assert lims.get(f"/validations/{draft.pk}").status_code == 404


def test_a_number_given_up_is_not_given_again_but_its_draft_may_return_to_it(cast):
    draft = new_draft(cast)
    first = draft.number
    renumber(cast, renumber(cast, draft, first[:-3] + "900"), "A")
    assert KINDS["validation"](cast).number == first[:-3] + "002"
    with pytest.raises(ValidationError, match="never used twice"):
        renumber(cast, KINDS["validation"](cast), first)
    assert renumber(cast, draft, first).number == first


def test_the_number_of_a_draft_that_an_earlier_release_erased_is_not_given_again(cast):
    erased = Validation(pk=99, number=f"{timezone.localdate().year}-007")
    with transaction.atomic():
        record(cast.analyst, "validation.created", erased, {"number": [None, erased.number]})
        record(cast.analyst, "validation.deleted", erased, {"number": [erased.number, None]})
    assert new_draft(cast).number.endswith("-008")
    with pytest.raises(ValidationError, match="never used twice"):
        KINDS["validation"](cast, number=erased.number)


def test_a_deleted_revision_makes_way_for_another(cast, approved, visit):
    first = revise(cast, approved, "First thought")
    services.validation_delete(cast.analyst, first)
    assert "/revise/" in visit(cast.analyst).get(approved.get_absolute_url()).content.decode()
    second = revise(cast, approved, "Second thought")
    assert second.revision == 2
    with pytest.raises(ValidationError, match="started anew"):
        services.validation_restore(cast.analyst, first)
    services.validation_delete(cast.analyst, second)
    back = services.validation_restore(cast.analyst, first)
    assert (back.replaces, back.revision_reason) == (approved.validation, "First thought")


def test_so_does_a_statements(cast):
    original = issue(cast, new_statement(cast, None, ["70"])).statement
    act(cast, "delete", conformity.statement_revise(cast.analyst, original, "A slip"))
    assert conformity.statement_revise(cast.analyst, original, "A slip").revision == 2


def test_a_returned_draft_stays_on_record(cast, draft):
    protocol_return(cast.head, sign(cast, draft, signatures=1), "Check it")
    with pytest.raises(ValidationError, match="stays on record"):
        services.validation_delete(cast.analyst, draft)


def test_a_method_deleted_after_its_draft_comes_back_with_it_beside_its_successor(cast, draft):
    services.validation_delete(cast.analyst, draft)
    services.method_delete(cast.analyst, draft.method)
    assert not Method.objects.exists()
    with pytest.raises(ValidationError, match="deleted this"):
        services.validation_create(cast.analyst, {"method": draft.method})
    services.method_create(cast.analyst, METHOD)
    method = services.validation_restore(cast.analyst, draft).method
    assert (str(method), method.requirements.count(), Method.objects.count()) == ("TM 1 (1 (2))", 2, 2)


def test_so_does_a_specification(cast):
    statement = new_statement(cast, None, ["70"])
    act(cast, "delete", statement)
    conformity.specification_delete(cast.analyst, statement.specification)
    assert not Specification.objects.exists()
    assert act(cast, "restore", statement).grid == {0: {"0": "70"}}
    assert Specification.objects.get() == statement.specification
