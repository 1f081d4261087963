from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from labvalid.conformity import services
from labvalid.conformity.models import Declaration, SignedDeclaration
from labvalid.documents.services import document_withdraw
from labvalid.protocols.services import protocol_withdraw
from tests.conformity.test_statements import report_on
from tests.conformity.work import SPECIFICATION, approve, begin, issue, new_declaration, new_statement, type_samples
from tests.shortcuts import built_once
from tests.tools import page_text, pdf_text, valid_signatures


def _declared(cast, statement):
    last_day = timezone.localdate() + timedelta(days=30)
    return issue(cast, new_declaration(cast, statement, scheme="1b", validity="Keep it dry", valid_until=last_day))


@pytest.fixture
def declared(cast, issued):
    return SignedDeclaration.objects.get(pk=built_once(_declared, cast, issued))


def flagged():
    return list(SignedDeclaration.under_review())


def review(cast, declared):
    seen = [each.key for each in SignedDeclaration.objects.get(pk=declared.pk).open_lapses]
    return services.declaration_review(cast.quality, declared, "The results hold", seen)


def test_it_holds_every_element_of_the_standard_and_verifies(issued, declared):
    pdf = bytes(declared.stored("pdf"))
    elements = (f"No. D-{timezone.localdate().year}-001", "Test Institute", "1 Example Street", "batch 4", "declares")
    elements += ("TS 9 Fuel; diesel 2024", "Keep it dry", issued.number, "1b", "Kyiv", "Hugo X., Engineer")
    assert [each for each in elements if each not in pdf_text(pdf)] == []
    assert valid_signatures(pdf) == ["responsible", "signer"]
    assert (report_on(pdf).valid, report_on(pdf).document, flagged()) == (True, "declaration", [])


@pytest.mark.parametrize(("rule", "reading"), [("simple", "60"), ("non_binary", "61"), ("no_statement", "70")])
def test_it_cannot_rest_on_a_statement_that_does_not_conform(cast, rule, reading):
    signed = begin(cast, new_statement(cast, None, [reading], terms={"rule": rule}))
    with pytest.raises(ValidationError, match="No statement with the number"):
        new_declaration(cast, signed)
    with pytest.raises(ValidationError, match="cannot rest on it"):
        new_declaration(cast, approve(cast.head, signed))
    assert not Declaration.objects.exists()


def test_a_requirement_document_needs_its_title_and_edition(cast):
    with pytest.raises(ValidationError, match="“TS 9; 2024” should be"):
        new_declaration(cast, requirements="TS 9; 2024")


def test_only_the_named_person_signs_and_only_while_its_statements_are_in_force(cast, issued):
    signed = begin(cast, new_declaration(cast, issued, signer=cast.director))
    with pytest.raises(PermissionDenied):
        approve(cast.head, signed)
    document_withdraw(cast.quality, issued, "The wrong batch")
    with pytest.raises(ValidationError, match="withdrawn"):
        approve(cast.director, signed)


def test_a_withdrawn_protocol_or_a_retired_specification_flags_it_until_a_review(
    cast, approved, issued, declared, visit
):
    client = visit(cast.quality)
    protocol_withdraw(cast.quality, approved, "A slip")
    assert declared.caption in page_text(client.get("/"))
    assert "Under review" in page_text(client.get(f"/status/{declared.token}/"))
    assert f"{approved.caption}: withdrawn." in page_text(client.get(declared.get_absolute_url()))
    review(cast, declared)
    assert flagged() == []
    services.specification_retire(cast.quality, issued.statement.specification)
    assert flagged() == [declared]
    with pytest.raises(ValidationError, match="has changed since"):
        services.declaration_review(cast.quality, declared, "Fine", [f"protocol {approved.pk}"])
    with pytest.raises(PermissionDenied):
        services.declaration_review(cast.head, declared, "Fine", [])


def test_a_review_can_accept_a_revised_statement_but_not_one_that_now_fails(cast, issued, declared):
    second = issue(cast, services.statement_revise(cast.analyst, issued.statement, "A spelling"))
    assert flagged() == [declared]
    review(cast, declared)
    third = services.statement_revise(cast.analyst, second.statement, "Miscopied")
    issue(cast, type_samples(cast, third, {(0, "0"): "61", (0, "1"): "61"}))
    assert flagged() == [declared]
    with pytest.raises(ValidationError, match="revised or withdrawn"):
        review(cast, declared)
    with pytest.raises(ValidationError, match="cannot rest on it"):
        begin(cast, services.declaration_revise(cast.analyst, declared.declaration, "New results"))


def test_what_an_accepted_revision_rests_on_is_watched_too(cast, issued, declared):
    other = services.specification_create(cast.analyst, SPECIFICATION)
    revision = services.statement_revise(cast.analyst, issued.statement, "The wrong specification")
    issue(cast, services.statement_update(cast.analyst, revision, {"specification": other}, revision.version))
    review(cast, declared)
    services.specification_retire(cast.quality, other)
    assert flagged() == [declared]


def test_after_its_last_day_it_is_not_called_current(declared, client, monkeypatch):
    last_day = declared.declaration.valid_until
    for today, words in ((last_day, "Current:"), (last_day + timedelta(days=1), "Expired:")):
        monkeypatch.setattr(timezone, "localdate", lambda today=today: today)
        assert words in page_text(client.get(f"/status/{declared.token}/"))
