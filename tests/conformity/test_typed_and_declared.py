"""What is typed in place of a protocol's figures, and what a declaration says beyond its statements."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.conformity.flags import distance_flags
from labvalid.conformity.obstacles import sample_obstacles
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.conformity.records import Basis, ProtocolReference, Terms, Uncertainty
from labvalid.conformity.statement_view import StatementView
from labvalid.studies.kinds.trueness import TruenessForm
from labvalid.validations import services
from labvalid.web.text import mentions, same_words
from labvalid.web.validators import coverage_factor_fault
from tests.conformity.work import SPECIFICATION, issue, new_declaration, new_statement, type_samples
from tests.laboratory import add_instrument, conclude, sign
from tests.tools import page_text

pytestmark = pytest.mark.once


def cautions(statement):
    return " ".join(StatementView(STATEMENT.freeze(statement)).cautions)


def test_a_probability_is_no_coverage_factor_but_students_t_is():
    assert [k for k in ("95", "0.95", "99", "68", "20") if not coverage_factor_fault(k)] == []
    assert [k for k in ("1", "1,96", "2", "12.71", "13.97", "63.66") if coverage_factor_fault(k)] == []


def test_every_coverage_factor_is_checked(cast, draft):
    refused = pytest.raises(ValidationError, match="k = 95 is not a coverage factor")
    with refused:
        new_statement(cast, None, k="95")
    assert "k = 4.3 is unusually large" in cautions(new_statement(cast, None, ["70"], k="4.3"))
    with refused:
        TruenessForm.base_fields["reference_k"].clean("95")
    instrument = add_instrument(cast, "Thermometer", ("2020-01-01", "2021-01-01"))
    with refused:
        services.certificate_save(
            cast.analyst, instrument, {"expanded": "1", "k": "95"}, instrument.certificates.get(), 1
        )
    budget = services.study_start(cast.analyst, draft, "budget")
    inputs = [{"name": "x", "known_as": "expanded", "estimate": "1", "amount": "1", "k": "95"}]
    with refused:
        services.budget_save(cast.analyst, budget, {"model": "x"}, inputs, budget.version)


def test_a_dash_is_no_source_but_a_certificates_number_is(cast):
    for source in ("-", "no", "?"):
        with pytest.raises(ValidationError, match="Say where the typed figures come from"):
            new_statement(cast, None, source=source)
    assert cautions(new_statement(cast, None, ["70"], source="12/345")) == ""


def test_naming_a_validated_method_shows_what_its_protocol_gives(cast, approved):
    """61.5 clears 61 by 1.645·u with u = 0.05, and does not with the protocol's u = 0.5."""
    name = approved.validation.method.designation.lower() + ", as usual"
    text = cautions(new_statement(cast, None, ["61.5"], other_method=name, expanded="0.1"))
    assert f"protocol {approved} is not used" in text
    assert "With the protocol's own U and r: does not conform." in text
    assert cautions(new_statement(cast, None, ["61.5"], other_method="Another 1", expanded="0.1")) == ""


@pytest.mark.parametrize(
    ("names", "stops"),
    [(("66.9", "Tank"), True), (("67", "66"), True), (("62", "140"), False), (("1.1", "1.2"), False)],
)
def test_a_result_in_the_column_of_names_stops_the_signing(cast, names, stops):
    labels = {(row, "label"): name for row, name in enumerate(names)}
    statement = type_samples(cast, new_statement(cast, None, ["62.8"], ["63.0"]), labels)
    assert ("looks like one of" in " ".join(sample_obstacles(STATEMENT.freeze(statement)))) == stops


@pytest.mark.parametrize(("reading", "is_flagged"), [("61.1", True), ("63", False)])
def test_a_known_sigma_is_held_against_the_protocols_repeatability(cast, approved, reading, is_flagged):
    """With S_r = 0.5 the interval is ±0.98: about 61.1 it passes the limit of 61, and about 63 it does not."""
    terms = {"rule": "interval", "upper": "65", "sigma": "0.01"}
    assert ("in place of the scatter" in cautions(new_statement(cast, approved, [reading], terms=terms))) == is_flagged


def test_an_unfit_protocol_is_a_caution_from_its_first_signature(cast, approved):
    statement = new_statement(cast, approved, ["62.4", "62.5"])
    assert "is being signed" not in cautions(statement)
    again = services.validation_copy(cast.analyst, approved.validation, {}, with_results=True)
    pending = sign(cast, conclude(cast, again, "unfit", "It drifts"), signatures=1)
    assert f"Protocol {pending} is being signed" in cautions(statement)


def test_cyrillic_letters_that_look_latin_make_no_other_name():
    assert [same_words(*pair) for pair in (("Рb 1", "pb1"), ("мв 1", "MB 1"), ("ν", "n"))] == [True, True, False]
    assert [mentions(text, "TM 1") for text in ("by ТМ1, part 2", "TM 12")] == [True, False]


@pytest.mark.parametrize(
    ("centre", "expanded", "flags"), [(62, "10", ["larger_at_twin_level"]), (62, "2.2", []), (90, "10", [])]
)
def test_a_level_as_near_with_a_much_larger_u_is_flagged(centre, expanded, flags):
    levels = (
        Uncertainty(origin="budget", level="a", centre=62.5, expanded="2", k="2"),
        Uncertainty(origin="budget", level="A", centre=centre, expanded=expanded, k="2"),
    )
    basis = Basis(protocol=ProtocolReference.model_construct(levels=levels))
    assert list(distance_flags(Terms.model_validate(SPECIFICATION), basis, 62.8)) == flags


def test_a_declaration_says_what_its_statements_do_not_cover(cast, visit, issued):
    assert DECLARATION.freeze(new_declaration(cast, issued, requirements="ts 9:2024; Fuel; 2024")).cautions == []
    failed = issue(cast, new_statement(cast, None, ["50"], item="batch 4"))
    lenient = issue(cast, new_statement(cast, None, ["60.5"], terms={"rule": "guarded_rejection"}))
    declaration = new_declaration(cast, lenient, requirements="EN 197; Cement; 2011")
    text = page_text(visit(cast.analyst).get(f"/declarations/{declaration.pk}/preview/"))
    wanted = (
        "Flash point; TS 9",
        "Guarded rejection",
        "No supporting statement is on the requirements of “EN 197”.",
        f"In statement {lenient.number} a result is beyond a limit.",
        f"By statement {failed.number}, also in force",
    )
    assert [each for each in wanted if each not in text] == []
