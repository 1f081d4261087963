"""Reservations and the summary, from the conclusion's form to the signed protocol and its verification."""

import json
import re

import pytest
from django.core.exceptions import ValidationError

from labvalid.accounts.services import authority_pem
from labvalid.assurance.recalculation import recalculate
from labvalid.assurance.verification import verify
from labvalid.protocols.services import protocol_return, protocol_sign
from labvalid.protocols.snapshot import take_snapshot
from labvalid.signing.foreign import read_certificates
from labvalid.validations import services
from labvalid.validations.conclusion import conclusion_stands, dossier_for_protocol
from tests.laboratory import PASSWORD, STABLE, add_limit, conclude, enter, new_draft, pdf_of, sign, type_cells
from tests.releases import under_the_first_rules
from tests.tools import page_text
from tests.validations.sound import EIGHT_LABORATORIES, TEN_SERIES, budget_with, objections, pairs, sound_draft

pytestmark = pytest.mark.once

REASON = "No <b>other</b> laboratory has this cup"


@pytest.fixture
def reserved(cast):
    draft = sound_draft(cast, range_low="40", range_high="110")
    add_limit(cast, draft, "s_R", "2")
    return draft


def text_of(client, address):
    return re.sub(r"\s+", " ", page_text(client.get(address)))


def preview(cast, visit, draft):
    return text_of(visit(cast.analyst), f"/validations/{draft.pk}/preview/")


def test_the_form_asks_for_the_reason_which_stands_first_for_signers_and_twice_in_the_protocol(cast, reserved, visit):
    client, address = visit(cast.analyst), f"/validations/{reserved.pk}/conclusion/"
    assert "Nothing checked" in client.get(address).context["form"]["reason_unchecked_limit"].label
    values = {"version": reserved.version, "conclusion": "fit", "reason_unchecked_limit": REASON}
    assert client.post(address, values).status_code == 302
    assert REASON in text_of(client, f"/validations/{reserved.pk}/history/")
    protocol = sign(cast, reserved, signatures=1)
    screen = text_of(visit(cast.head), protocol.get_absolute_url())
    assert screen.index(REASON) < screen.index("Requirements")
    summary, _annex, annex_5 = text_of(client, f"/protocols/{protocol.pk}/text/").partition("Conclusion on the")
    assert (summary.count(REASON), annex_5.count(REASON)) == (1, 1)
    assert "with the reservations below" in annex_5


@pytest.mark.parametrize("reasons", [None, {"unchecked_limit": "-"}])
def test_without_a_reason_the_service_succeeds_and_the_protocol_says_so(cast, reserved, visit, reasons):
    services.validation_conclude(cast.analyst, reserved, "fit", "", reserved.version, reasons)
    assert preview(cast, visit, reserved).count("no reason was given") == 2


def test_a_new_reservation_outdates_the_conclusion(cast):
    draft = conclude(cast, sound_draft(cast))
    add_limit(cast, draft, "s_R", "2")
    assert not conclusion_stands(draft, dossier_for_protocol(draft))


def test_a_reason_given_for_other_figures_is_asked_for_again(cast, visit):
    draft = sound_draft(cast, TEN_SERIES[:9])
    draft = services.validation_conclude(cast.analyst, draft, "fit", "", draft.version, {"few_series": "Nearly ten"})
    assert conclude(cast, draft).reservation_reasons == {"few_series": "Nearly ten"}
    type_cells(cast, draft.studies.get(kind="repeatability"), {(row, "excluded"): "Spilt" for row in range(4, 9)})
    assert not conclusion_stands(draft, dossier_for_protocol(draft))
    field = visit(cast.analyst).get(f"/validations/{draft.pk}/conclusion/").context["form"]["reason_few_series"]
    assert (field.value(), "the reason was: “Nearly ten”" in field.help_text) == ("", True)
    assert conclude(cast, draft).reservation_reasons == {}


def test_neither_the_register_nor_verification_shows_a_bare_fit(cast, reserved, visit):
    protocol = sign(cast, conclude(cast, reserved))
    assert "Fit, with reservations" in text_of(visit(cast.auditor), "/protocols/")
    report = verify(pdf_of(protocol), read_certificates(authority_pem().encode()))
    assert report.lines[3] == "Fit for its intended use, with reservations"
    assert (report.valid, report.lines[4].startswith("Reservation: Nothing checked S_R")) == (True, True)


def test_a_fit_after_an_unfit_protocol_on_the_same_version_is_reserved(cast):
    first = sound_draft(cast)
    again = services.validation_copy(cast.analyst, first, {}, with_results=True)
    assert objections(again) == ([], [])
    unfit = sign(cast, conclude(cast, first, "unfit", "The cup is withdrawn from sale"))
    assert objections(again) == ([], ["found_unfit_before"])
    assert objections(services.validation_revise(cast.analyst, unfit.validation, "A new cup")) == ([], [])


def test_a_conclusion_is_not_drawn_on_findings_that_changed_under_its_form(cast, visit):
    draft, client = sound_draft(cast), visit(cast.analyst)
    address = f"/validations/{draft.pk}/conclusion/"
    values = {each.name: each.value() for each in client.get(address).context["form"]}
    budget_with(cast, draft, "0.5")
    refused = client.post(address, values | {"remarks": "My words"})
    assert "The findings have changed since this page was opened" in refused.text
    again = {each.name: each.value() or "" for each in refused.context["form"]}
    assert (again["remarks"], "reason_below_scatter" in again) == ("My words", True)
    assert client.post(address, again).status_code == 302


def test_the_summary_gives_each_requirement_its_result_and_verdict_by_level(cast, visit):
    draft = new_draft(cast, limits=[("s_R", "9"), ("U", "3")], unit="mg/L", range_low="40", range_high="200")
    add_limit(cast, draft, "s_r", "1", relative=True)
    services.validation_update(cast.analyst, draft, {"test_object": "River water"}, draft.version)
    enter(cast, draft, "repeatability", TEN_SERIES, level="low")
    enter(cast, draft, "repeatability", pairs(*[141.5, 142.5] * 5), level="high")
    enter(cast, draft, "robustness", STABLE, "Operator")
    budget_with(cast, draft, "0.6", level="low")
    budget_with(cast, draft, "0.1", "142", level="high")
    text = preview(cast, visit, draft).replace(" ", "")
    for expected in (
        "Test object: River water Range declared: from 40 mg/L up to 200 mg/L.",
        "Levels studied: low (62.0 mg/L); high (142 mg/L).",
        "Sr ≤ 1 % Sr = 1.14 % of the mean 62.0 mg/L not met",  # √0.5 / 62
        "Sr ≤ 1 % Sr = 0.498 % of the mean 142 mg/L met",
        "SR ≤ 9 mg/L – not checked",
        "U ≤ 3 mg/L U = 1.20 mg/L met",
        "U ≤ 3 mg/L U = 0.200 mg/L not shown",
        "Robustness Operator F = 1.00 ≤ 19.00; t = 0.50 ≤ 2.78 met",
        "r = 1.96 mg/L (n = 2)",
        "(Sr = 1.14 % > 1 % of the mean 62.0 mg/L)",
        "U is for the mean of 2 determinations",
    ):
        assert expected.replace(" ", "") in text, expected
    assert text.index("Summary") < text.index("Themethodanditsrequirements")


def test_annex_4_gives_S_R_no_estimate(cast, reserved, visit):
    enter(cast, reserved, "interlaboratory", EIGHT_LABORATORIES)
    text = preview(cast, visit, reserved)
    assert re.search("from Annex 2 ?– ?1.18 °C", text)
    assert "U is for one determination" in text


def test_a_protocol_that_leaves_out_a_reservation_does_not_verify(cast, reserved):
    snapshot = take_snapshot(conclude(cast, reserved)).model_dump(mode="json")
    assert (snapshot["rules"], recalculate(json.dumps(snapshot).encode()).faults) == (2, [])
    snapshot["dossier"]["reservations"] = []
    assert "leaves out a reservation" in recalculate(json.dumps(snapshot).encode()).faults[0]


def test_a_fit_of_the_first_rules_stays_valid_and_as_it_was_with_todays_objections_apart(cast, reserved, visit):
    budget_with(cast, reserved, "0.25")
    with under_the_first_rules():
        protocol = sign(cast, conclude(cast, reserved))
    report = verify(pdf_of(protocol), read_certificates(authority_pem().encode()))
    assert (report.valid, report.rules) == (True, 1)
    assert [line.split(".")[0] for line in report.objections] == ["Obstacle", "Reservation"]
    assert report.lines[-2:] == report.objections
    text = text_of(visit(cast.auditor), f"/protocols/{protocol.pk}/text/")
    assert "Summary" not in text
    assert "The method limits its reproducibility, which was not studied" in text


def test_a_protocol_begun_under_the_first_rules_cannot_be_approved_over_an_obstacle(cast, reserved, visit):
    budget_with(cast, reserved, "0.25")
    with under_the_first_rules():
        protocol = sign(cast, conclude(cast, reserved), signatures=1)
    screen = text_of(visit(cast.head), protocol.get_absolute_url())
    assert ("its lower bound is 0.384" in screen, "Your signature will mean" in screen) == (True, False)
    with pytest.raises(ValidationError, match="today's forbid"):
        protocol_sign(cast.head, protocol, PASSWORD, protocol.sha256)
    assert protocol_return(cast.head, protocol, "Mend the budget").status == "returned"
