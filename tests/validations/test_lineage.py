"""What revisions and copies take over, and what they may not change."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.conformity import services as conformity
from labvalid.protocols.document import Document
from labvalid.protocols.services import protocol_return
from labvalid.protocols.snapshot import stored_snapshot, take_snapshot
from labvalid.validations import services
from labvalid.validations.models import Validation
from tests.conformity.work import SPECIFICATION, issue, new_statement
from tests.laboratory import complete_draft, conclude, new_draft, revise, sign


def change(cast, draft, **values):
    draft.refresh_from_db()
    return services.validation_update(cast.analyst, draft, values, draft.version)


def said_of_copying(snapshot):
    return [text.rpartition(": ")[2] for text in Document(snapshot).warnings if "copied" in text]


def test_a_revision_takes_a_new_version_of_its_method_and_no_other(cast, approved):
    revision = revise(cast, approved)
    with pytest.raises(ValidationError, match="TM 2 is not a version"):
        change(cast, revision, method=new_draft(cast, designation="TM 2").method)
    version = services.method_copy(cast.analyst, revision.method, {"edition": "2"})
    assert change(cast, revision, method=version).method == version
    services.method_update(cast.analyst, version, {"designation": "TM 3"}, version.version)
    with pytest.raises(ValidationError, match="TM 3 is not a version"):
        sign(cast, conclude(cast, revision))


def test_a_draft_may_change_its_method_until_it_has_been_signed(cast, draft):
    own, other = draft.method, new_draft(cast, designation="TM 2").method
    assert change(cast, draft, method=other).method == other
    protocol_return(cast.head, sign(cast, change(cast, draft, method=own), signatures=1), "Check it")
    with pytest.raises(ValidationError, match="TM 2 is not a version"):
        change(cast, draft, method=other)


def test_a_statements_revision_keeps_its_quantity_and_its_method(cast, approved):
    revision = conformity.statement_revise(
        cast.analyst, issue(cast, new_statement(cast, approved, ["70"])).draft, "Why"
    )

    def update(**values):
        return conformity.statement_update(cast.analyst, revision, values, revision.version)

    def specification(**terms):
        return conformity.specification_create(cast.analyst, SPECIFICATION | terms)

    with pytest.raises(ValidationError, match="For “Pour point”, start a new"):
        update(specification=specification(quantity="Pour point"))
    with pytest.raises(ValidationError, match="For TM 2, start a new"):
        update(protocol=sign(cast, complete_draft(cast, designation="TM 2")))
    assert update(specification=specification(lower="55")).specification.lower == "55"


def test_copied_results_are_said_to_be_so_through_copies_and_revisions(cast, draft):
    change(cast, draft, test_object="Diesel fuel, batch 4")
    copy = services.validation_copy(cast.analyst, draft, {"number": "B"}, with_results=True)
    again = services.validation_copy(cast.analyst, copy, {}, with_results=True)
    assert said_of_copying(take_snapshot(again)) == [f"{draft.number}, B."]
    protocol = sign(cast, conclude(cast, copy))
    Validation.objects.filter(pk=copy.pk).update(reservation_reasons={"few_series": "No more material"})
    revision = revise(cast, protocol)
    assert said_of_copying(stored_snapshot(protocol)) == [f"{draft.number}."]
    assert said_of_copying(take_snapshot(revision)) == [f"{draft.number}."]
    assert (again.test_object, revision.test_object) == ("Diesel fuel, batch 4",) * 2
    assert (again.reservation_reasons, revision.reservation_reasons) == ({}, {"few_series": "No more material"})


def test_nothing_is_said_of_a_revision_or_of_a_copy_that_took_no_results(cast, approved):
    drafts = [
        revise(cast, approved),
        services.validation_copy(cast.analyst, approved.validation, {}, with_results=False),
        services.validation_copy(cast.analyst, new_draft(cast, designation="TM 2"), {}, with_results=True),
    ]
    assert [said_of_copying(take_snapshot(each)) for each in drafts] == [[]] * 3
