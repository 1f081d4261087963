"""What is typed in place of a protocol's figures, and what a declaration says beyond its statements."""

import pytest
from django.core.exceptions import ValidationError

from labvalid.conformity.flags import distance_flags
from labvalid.conformity.procedures import DECLARATION, STATEMENT
from labvalid.conformity.records import Basis, ProtocolReference, Terms, Uncertainty
from labvalid.conformity.sheet import StatementSheet
from labvalid.validations import services
from labvalid.validations.kinds.trueness import TruenessForm
from labvalid.web.text import mentions, same_words
from labvalid.web.validators import coverage_factor_fault
from tests.conformity.work import SPECIFICATION, issue, new_declaration, new_statement
from tests.laboratory import add_instrument
from tests.tools import page_text


def cautions(statement):
    return " ".join(StatementSheet(STATEMENT.freeze(statement)).cautions)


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
    for source in ("-", "no", "x"):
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
