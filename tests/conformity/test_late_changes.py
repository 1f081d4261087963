"""What a statement lists as changed after the outcome was known. The limit is at least 61, and U = 2."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from labvalid.assurance.reassessment import reassess_statement
from labvalid.conformity import services
from labvalid.conformity.late_changes import is_eased
from labvalid.conformity.models import Statement
from labvalid.conformity.records import Terms
from labvalid.conformity.snapshots import freeze_statement
from tests.conformity.work import SPECIFICATION, issue, new_declaration, new_statement, type_samples
from tests.tools import page_text, pdf_text


@pytest.fixture
def wait(time_machine):
    time_machine.move_to(timezone.now())
    return lambda minutes: time_machine.shift(timedelta(minutes=minutes))


def listed(statement):
    snapshot = freeze_statement(Statement.objects.get(pk=statement.pk))
    return [(line.what, line.old, line.new) for each in snapshot.late_changes for line in each.lines], snapshot.share


ERASED = ([("Sample 2", "55", "erased")], "2 of 3 samples assessed")
NOTHING = ([], "")


@pytest.mark.parametrize(
    ("minutes", "steps", "expected"),
    [
        (0, [{(1, "0"): ""}], ERASED),
        (0, [{(1, "0"): "5"}, {(1, "0"): ""}], ERASED),
        (0, [{(1, "0"): "72", (2, "0"): ""}], ERASED),
        (0, [{(0, "0"): "71", (1, "0"): "65"}], NOTHING),
        (0, [{(1, "0"): ""}, {(1, "0"): "72", (2, "0"): ""}], ERASED),
        (0, [{(1, "0"): "", (1, "excluded"): "Spilt"}], ERASED),
        (0, [{(1, "0"): ""}, {(1, "0"): "65"}], NOTHING),
        (0, [{(2, "0"): ""}], NOTHING),
        (0, [{(3, "0"): "7"}, {(3, "0"): ""}], NOTHING),
        (11, [{(1, "0"): "6"}, {(1, "0"): "65"}], ([("Sample 2", "55", "65")], "")),
        (11, [{(1, "0"): "72", (2, "0"): ""}], ERASED),
        (11, [{(2, "0"): ""}], ([("Sample 3", "72", "erased")], "")),
        (11, [{(1, "0"): ""}, {(1, "0"): "55.0"}], NOTHING),
        (11, [{(1, "0"): "", (4, "0"): "55"}], NOTHING),
        (11, [{(1, "label"): "Tank"}, {(3, "0"): "73"}], NOTHING),
    ],
)
def test_results_that_are_lost_are_listed_and_slips_are_not(cast, wait, minutes, steps, expected):
    statement = new_statement(cast, None, ["70"], ["55"], ["72"])
    wait(minutes)
    for cells in steps:
        type_samples(cast, statement, cells)
    assert listed(statement) == expected


def test_a_failing_sample_erased_in_a_revision_is_printed_and_bars_a_declaration(cast, visit):
    first = issue(cast, new_statement(cast, None, ["70"], ["55"], ["72"]))
    revision = type_samples(cast, services.statement_revise(cast.analyst, first.statement, "A typo"), {(1, "0"): ""})
    client, address = visit(cast.analyst), f"/statements/{revision.pk}/reason/"
    assert "Give the reasons" in page_text(client.get(revision.get_absolute_url()))
    assert "does not say why" in page_text(client.post(address, {"reason": "-"}))
    client.post(address, {"reason": "Of another batch"})
    signed = issue(cast, revision)
    for text in (page_text(client.get(signed.get_absolute_url())), pdf_text(bytes(signed.stored("pdf")), "-raw")):
        wanted = ("2 of 3 samples", "55", "erased", "Reason: Of another batch", "Erased with results beyond a limit")
        assert [each for each in wanted if each not in text] == []
    found = reassess_statement(signed.stored("snapshot"))
    assert (found.faults, found.cautions[-1]) == ([], "Changes made after the outcome was known: 1.")
    with pytest.raises(ValidationError, match="beyond a limit"):
        new_declaration(cast, signed)
    assert listed(services.statement_revise(cast.analyst, revision, "Once more")) == ERASED


def test_easier_requirements_are_listed_once_there_are_results(cast):
    def change(lower):
        specification = Statement.objects.get(pk=statement.pk).specification
        services.specification_update(cast.analyst, specification, {"lower": lower}, specification.version)

    statement = new_statement(cast, None)
    change("60")
    type_samples(cast, statement, {(0, "0"): "55"})
    change("62")
    assert listed(statement) == NOTHING
    change("50")
    other = services.specification_create(cast.analyst, SPECIFICATION | {"lower": "50", "rule": "simple"})
    services.statement_update(cast.analyst, statement, {"specification": other}, statement.version)
    assert listed(statement)[0] == [
        ("Lower limit", "62", "50"),
        ("Decision rule", "Guarded acceptance", "Simple acceptance"),
    ]


@pytest.mark.parametrize(
    ("strict", "easy"),
    [
        ({"upper": "65"}, {"upper": "70"}),
        ({"upper": "65"}, {}),
        ({"lower_sign": "<"}, {}),
        ({}, {"guard": "0.9"}),
        ({"rule": "guarded_rejection"}, {"rule": "guarded_rejection", "guard": "0.99"}),
        ({"rule": "non_binary"}, {"rule": "non_binary", "binary": True}),
        ({}, {"rule": "no_statement"}),
    ],
)
def test_terms_are_eased_one_way_only(strict, easy):
    old, new = (Terms.model_validate(SPECIFICATION | each) for each in (strict, easy))
    assert (is_eased(old, new), is_eased(new, old), is_eased(old, old)) == (True, False, False)
