"""What a statement must confirm, repeat and own up to."""

import json

import pytest
from django.core.exceptions import ValidationError

from labvalid.assurance.reassessment import reassess_declaration, reassess_statement
from labvalid.conformity import services
from labvalid.conformity.assessment import assess
from labvalid.conformity.models import Statement
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.conformity.statement_view import StatementView
from labvalid.documents.services import document_sign
from labvalid.protocols.snapshot import stored_snapshot
from labvalid.validations.records import Reservation
from tests.conformity.work import SPECIFICATION, begin, issue, new_declaration, new_statement, samples_of, type_samples
from tests.laboratory import PASSWORD, add_budget, complete_draft, conclude, sign
from tests.tools import page_text, pdf_text

pytestmark = pytest.mark.once

FORM = {"version": 0, "language": "en", "item": "Batch 4", "customer": "A buyer", "k": "2"}


def preview(client, statement):
    return page_text(client.get(f"/statements/{statement.pk}/preview/"))


def with_third_left_out(cast, reading):
    return type_samples(cast, new_statement(cast, None, ["70"], ["71"], [reading]), {(2, "excluded"): "Spilt"})


def test_the_share_of_samples_stands_wherever_the_verdict_does(cast, visit):
    client, statement = visit(cast.quality), with_third_left_out(cast, "72")
    assert "2 of 3 samples" in page_text(visit(cast.analyst).get(statement.get_absolute_url()))
    signed = begin(cast, statement)
    assert "2 of 3 samples" in page_text(client.get("/"))
    signed = document_sign(STATEMENT, cast.head, signed, PASSWORD, signed.sha256)
    assert "conforms, 2 of 3 samples" in pdf_text(bytes(signed.stored("pdf")), "-raw")
    declaration = new_declaration(cast, signed)
    pages = ("/statements/", signed.get_absolute_url(), f"/declarations/{declaration.pk}/preview/")
    assert [page for page in pages if "2 of 3 samples" not in page_text(client.get(page))] == []

    assert "with cautions" not in page_text(client.get(pages[-1]))

    forged = json.loads(DECLARATION.freeze(declaration).model_dump_json())
    assert reassess_declaration(json.dumps(forged).encode()).faults == []
    forged["statements"][0]["left_out_beyond"] = True
    assert "beyond a limit" in reassess_declaration(json.dumps(forged).encode()).faults[0]


def test_a_sample_left_out_beyond_a_limit_bars_a_declaration(cast, visit):
    signed = issue(cast, with_third_left_out(cast, "55"))
    text = page_text(visit(cast.analyst).get(signed.get_absolute_url()))
    assert ("“3”. Left out with results beyond a limit" in text, "Draw up a declaration" in text) == (True, False)
    with pytest.raises(ValidationError, match="leaves out a sample with results beyond a limit"):
        new_declaration(cast, signed)
    forged = json.loads(signed.stored("snapshot"))
    assert reassess_statement(json.dumps(forged).encode()).faults == []
    forged["samples"][2]["beyond_limit"] = False
    assert "“3”: the cautions" in reassess_statement(json.dumps(forged).encode()).faults[0]


def test_a_sound_statement_of_a_method_of_single_determinations_says_none_of_it(cast):
    draft = complete_draft(cast, determinations=1)
    add_budget(cast, draft, inputs=[{"name": "a", "estimate": "62", "amount": "0.7"}], model="a")
    snapshot = STATEMENT.freeze(new_statement(cast, sign(cast, conclude(cast, draft)), ["62.5"]))
    assert (snapshot.conclusion_name, snapshot.samples[0].result.U) == ("Conforms", 1.4)
    assert StatementView(snapshot).cautions == reassess_statement(snapshot.model_dump_json().encode()).objections == []


@pytest.mark.parametrize("no_reason", ["No", "-", "0"])
def test_no_is_no_reason_for_leaving_a_sample_out(cast, no_reason):
    statement = type_samples(cast, new_statement(cast, None, ["70"], ["55"]), {(1, "excluded"): no_reason})
    assert STATEMENT.freeze(statement).conclusion == "fail"


def test_a_date_after_today_stops_the_signing(cast):
    with pytest.raises(ValidationError, match="cannot be read: 1"):
        begin(cast, type_samples(cast, new_statement(cast, None, ["70"]), {(0, "date"): "01.01.2099"}))


@pytest.mark.parametrize(
    ("terms", "second"), [({"rule": "simple"}, "50"), ({"rule": "non_binary", "binary": True}, "60")]
)
def test_determinations_that_disagree_fail_if_each_alone_does(cast, visit, terms, second):
    statement = new_statement(cast, None, ["40", second], ["40", "70"], terms=terms, repeatability_limit="1")
    assert [sample.verdict for sample in samples_of(statement)] == ["fail", ""]
    text = page_text(visit(cast.analyst).get(statement.get_absolute_url()))
    assert "Does not conformeach determination alone does not conform" in text
    assert ["Measure again" in line.reason for line in StatementView(STATEMENT.freeze(statement)).lines] == [
        False,
        True,
    ]


def test_only_the_reservations_about_u_are_repeated(cast, approved, visit, monkeypatch):
    signed = stored_snapshot(approved)
    reservations = (
        Reservation(rule="a", text="U has no term for bias.", reason="No reference exists", about_uncertainty=True),
        Reservation(rule="b", text="The bias exceeds U.", about_uncertainty=True),
        Reservation(rule="c", text="There are few series."),
    )
    reserved = signed.model_copy(update={"dossier": signed.dossier.model_copy(update={"reservations": reservations})})
    monkeypatch.setattr("labvalid.conformity.basis.stored_snapshot", lambda _protocol: reserved)
    text = preview(visit(cast.head), new_statement(cast, approved, ["62.5"]))
    assert "about U: U has no term for bias. Reason: No reference exists." in text
    assert ("The bias exceeds U. Reason: no reason was given." in text, "few series" in text) == (True, False)


def test_the_page_demands_that_another_name_is_confirmed_and_a_tick_holds_for_no_other(cast, approved, visit):
    client = visit(cast.analyst)
    first, second = (
        services.specification_create(cast.analyst, SPECIFICATION | {"quantity": name}) for name in ("Tf", "Fire point")
    )
    form = FORM | {"protocol": approved.pk, "specification": first.pk}
    assert "I confirm that “Tf” is what the method measures as “Flash point”" in page_text(
        client.post("/statements/new/", form)
    )
    form["same_quantity"] = "Tf = Flash point"
    assert "The names differ" in page_text(client.post("/statements/new/", form | {"specification": second.pk}))
    assert client.post("/statements/new/", form).status_code == 302
    statement = type_samples(cast, Statement.objects.get(), {(0, "0"): "62.5"})
    assert "The analyst confirmed that “Tf” is what" in preview(client, statement)

    services.specification_update(cast.analyst, first, {"quantity": "Pour point"}, first.version)
    assert "It has not been confirmed that these are the same" in preview(client, statement)
    assert "Review and sign" not in page_text(client.get(statement.get_absolute_url()))


def test_a_service_needs_no_confirmation_and_letter_case_needs_none(cast, approved):
    def confirmed(quantity, **details):
        return STATEMENT.freeze(
            new_statement(cast, approved, terms={"quantity": quantity}, **details)
        ).quantity_confirmed

    assert [confirmed("Tf"), confirmed("Tf", same_quantity=True), confirmed("FLASH  point")] == [False, True, None]


def test_u_may_be_typed_with_a_per_cent_sign_unless_that_is_the_unit(cast, visit):
    def post(unit):
        specification = services.specification_create(cast.analyst, SPECIFICATION | {"unit": unit})
        typed = {"specification": specification.pk, "other_method": "M", "source": "S", "expanded": "5 %"}
        return visit(cast.analyst).post("/statements/new/", FORM | typed)

    assert "“5 %” has two meanings" in page_text(post("%"))
    assert post("°C").status_code == 302
    statement = type_samples(cast, Statement.objects.get(), {(0, "0"): "80"})
    text = preview(visit(cast.head), statement)
    assert ("U = 5 % of the result" in text, "80.0 ± 4.0" in text) == (True, True)


def test_a_statement_of_the_first_rules_stays_valid_and_its_objections_are_listed(cast, approved):
    rows = (["200"], ["62.5"], ["55"])
    statement = new_statement(cast, approved, *rows, terms={"quantity": "Tf", "upper": "202"})
    today = STATEMENT.freeze(type_samples(cast, statement, {(2, "excluded"): "Spilt"}))
    series = [sample.series for sample in today.samples]
    series[1] = series[1].model_copy(update={"date": "2099-01-01"})
    series[2] = series[2].model_copy(update={"excluded": "No"})
    samples = tuple(assess(today.specification, today.basis, series, rules=1, calculations=1))
    old = today.model_copy(update={"rules": 1, "calculations": 1, "samples": samples, "quantity_confirmed": None})

    found = reassess_statement(old.model_dump_json().encode())
    assert (found.faults, found.corrections, old.conclusion_name) == ([], [], "Conforms")
    expected = ("beyond twice", "were proportional", "beyond a limit", "2 of 3", "without a reason", "Dated", "“Tf”")
    assert [words in text for words, text in zip(expected, found.objections, strict=True)] == [True] * 7
    assert ["taken as constant" in str(StatementView(each).facts) for each in (old, today)] == [False, True]
