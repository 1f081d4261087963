"""What a later *unfit*, a withdrawal or a change of the rules does to a protocol and all that rests on it."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError

from labvalid.conformity.basis import current_protocols
from labvalid.conformity.models import SignedDeclaration, SignedStatement
from labvalid.conformity.procedures import STATEMENT
from labvalid.conformity.statement_view import StatementView
from labvalid.protocols import standing
from labvalid.protocols.models import Contradiction, Protocol
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.services import protocol_review, protocol_withdraw
from labvalid.validations.services import method_copy, validation_copy
from tests.conformity.test_declarations import declared, review  # noqa: F401
from tests.conformity.work import approve, begin, issue, new_declaration, new_statement, type_samples
from tests.laboratory import add_budget, complete_draft, conclude, revise, sign
from tests.tools import page_text, pdf_text


def found_unfit(cast, protocol, **version):
    method = protocol.validation.method
    method = method_copy(cast.analyst, method, version) if version else method
    again = validation_copy(cast.analyst, protocol.validation, {"method": method}, with_results=True)
    return sign(cast, conclude(cast, again, "unfit", "It drifts"))


def reviewed(cast, protocol):
    return protocol_review(cast.quality, protocol, protocol.review_on, "It holds")


def public(client, *documents):
    return [page_text(client.get(f"/status/{each.token}/")) for each in documents]


def test_a_later_unfit_shows_everywhere_and_outlasts_its_withdrawal(cast, approved, issued, declared, visit):  # noqa: F811
    client, documents = visit(cast.quality), (approved, issued, declared)
    assert all("Current:" in text for text in public(client, *documents))
    waiting = begin(cast, new_declaration(cast, issued))
    unfit = found_unfit(cast, approved)
    words = f"{unfit.caption}, later than {approved}, found the method unfit."
    pages = [page_text(client.get(each.get_absolute_url() + end)) for each in documents for end in ("", "text/")]
    assert all(words in text and "Current:" not in text for text in (*public(client, *documents), *pages))
    assert all("In doubt" in page_text(client.get(page)) for page in ("/protocols/", "/statements/"))
    assert (list(Protocol.under_review()), list(SignedDeclaration.under_review())) == ([approved], [declared])
    for act in (lambda: new_declaration(cast, issued), lambda: approve(cast.head, waiting)):
        with pytest.raises(ValidationError, match="found the method unfit"):
            act()

    review(cast, declared)
    assert all(each in public(client, declared)[0] for each in ("Current:", words, "still holds"))
    assert reviewed(cast, approved).doubts == [words]  # No review outweighs it while it is in force.
    protocol_withdraw(cast.quality, unfit, "The wrong thermometer")
    with pytest.raises(ValidationError, match="no review has confirmed the earlier one"):
        new_declaration(cast, issued)
    with pytest.raises(ValidationError, match="has changed since this page was opened"):
        protocol_review(cast.quality, approved, approved.review_on, "It holds", seen=[])
    reviewed(cast, approved)
    assert all("Current:" in text and "unfit" not in text for text in public(client, *documents))
    assert approve(cast.head, waiting).status == "approved"


def test_an_unfit_of_another_version_holds_until_a_review_and_another_methods_does_not(cast, approved):
    found_unfit(cast, approved, designation="TM 2")
    assert list(current_protocols()) == [approved]
    typed = [new_statement(cast, None, other_method=name) for name in ("By tm2, closed cup", "TM 21", "TM 1")]
    assert [len(StatementView(STATEMENT.freeze(each)).cautions) for each in typed] == [1, 0, 2]
    found_unfit(cast, approved, designation="tm  1", edition="2")
    with pytest.raises(ValidationError, match="found version “2” of the method unfit"):
        new_statement(cast, approved)

    Contradiction.objects.all().delete()
    import_module("labvalid.protocols.migrations.0004_standing_of_earlier_protocols").fill(apps, None)
    assert list(current_protocols()) == []
    reviewed(cast, Protocol.objects.get(pk=approved.pk))
    corrected = sign(cast, conclude(cast, revise(cast, approved, "A spelling")))
    assert list(current_protocols()) == [corrected]


@pytest.mark.parametrize("revised", [False, True])
def test_a_withdrawal_puts_the_statements_in_doubt_also_through_a_revision(cast, approved, issued, client, revised):
    last = sign(cast, conclude(cast, revise(cast, approved))) if revised else approved
    assert SignedStatement.objects.get().can_support
    protocol_withdraw(cast.quality, last, "A slip")
    assert all(each in public(client, issued)[0] for each in ("In doubt:", f"{last.caption}: withdrawn."))
    with pytest.raises(ValidationError, match="is in doubt, so a declaration cannot rest on it"):
        new_declaration(cast, issued)


def test_an_earlier_releases_statement_gets_its_count_of_samples_and_flags_its_declaration(cast):
    old = issue(cast, type_samples(cast, new_statement(cast, None, ["70"], ["55"]), {(1, "excluded"): "Spilt"}))
    SignedStatement.objects.update(samples=0, left_out=0, left_out_beyond=False)
    declaration = issue(cast, new_declaration(cast, old))
    import_module("labvalid.conformity.migrations.0004_samples_of_earlier_statements").fill(apps, None)
    signed = SignedStatement.objects.get()
    assert (signed.share, signed.can_support) == ("1 of 2 samples assessed", False)
    assert list(SignedDeclaration.under_review()) == [declaration]


def signed_under_the_first_rules(cast, monkeypatch, amount):
    """Its series have s = 0.54, and its budget has u_c = `amount`."""
    draft = complete_draft(cast)
    today = PROTOCOL.freeze(draft)
    add_budget(cast, draft, inputs=[{"name": "a", "estimate": "62", "amount": amount}], model="a")
    update = {"rules": 1, "conclusion": "fit", "dossier": PROTOCOL.freeze(draft).dossier}
    update["dossier"] = update["dossier"].model_copy(update={"findings": today.dossier.findings, "reservations": ()})
    old = today.model_copy(update=update)
    with monkeypatch.context() as patch:
        patch.setattr(PROTOCOL, "freeze", lambda *_arguments: old)
        patch.setattr(PROTOCOL, "check_approval", lambda _signed: None)
        patch.setattr("tests.laboratory.take_snapshot", lambda _draft: old)
        return sign(cast, draft)


def test_a_protocol_that_todays_rules_would_stop_is_flagged_and_cautions_new_statements(cast, visit, monkeypatch):
    protocol, client, runs = signed_under_the_first_rules(cast, monkeypatch, "0.05"), visit(cast.quality), []
    objections = standing.todays_objections
    monkeypatch.setattr(standing, "todays_objections", lambda snapshot: runs.append(1) or objections(snapshot))
    assert list(client.get("/").context["under_review"]) == [protocol]
    assert "Today's would not call the method fit: The budget's uc" in page_text(
        client.get(protocol.get_absolute_url())
    )
    assert "Current:" in public(client, protocol)[0]

    form = client.get(f"/protocols/{protocol.pk}/review/").context["form"]
    client.post(f"/protocols/{protocol.pk}/review/", form.initial | {"review_on": "01.01.2099", "comment": "It holds"})
    assert list(client.get("/").context["under_review"]) == []
    signed = begin(cast, new_statement(cast, protocol, ["62.5"]))
    for text in (pdf_text(bytes(signed.stored("pdf")), "-raw"), page_text(client.get(signed.get_absolute_url()))):
        assert "The protocol was signed under earlier rules" in text
    declaration = new_declaration(cast, approve(cast.head, signed))
    text = page_text(client.get(f"/declarations/{declaration.pk}/preview/"))
    assert all(
        each in text for each in ("with cautions", f"{signed.caption} rests on a protocol that was signed under")
    )
    assert len(runs) == 2  # Once for each language.


def test_a_statement_frozen_without_that_caution_shows_it_and_cannot_be_approved(cast, visit, monkeypatch):
    protocol = signed_under_the_first_rules(cast, monkeypatch, "0.05")
    with monkeypatch.context() as patch:
        for module in ("basis", "procedures"):
            patch.setattr(f"labvalid.conformity.{module}.objections_to", lambda _protocol: [])
        waiting, issued = (begin(cast, new_statement(cast, protocol, ["62.5"])) for _each in range(2))
        approve(cast.head, issued)
    assert "The budget's uc" in page_text(visit(cast.quality).get(issued.get_absolute_url()))
    with pytest.raises(ValidationError, match="The statement does not say so: return it"):
        approve(cast.head, waiting)


def test_a_sound_protocol_of_the_first_rules_is_left_alone(cast, visit, monkeypatch):
    protocol, client = signed_under_the_first_rules(cast, monkeypatch, "0.7"), visit(cast.quality)
    assert list(client.get("/").context["under_review"]) == []
    assert "earlier rules" not in page_text(client.get(protocol.get_absolute_url()))
