"""Where U comes from, and what a statement then says of each sample."""

from math import sqrt

import pytest
from django.core.exceptions import ValidationError

from labvalid.conformity import services
from labvalid.conformity.assessment import assess
from labvalid.conformity.basis import current_protocols
from labvalid.conformity.procedures import STATEMENT
from labvalid.conformity.records import Basis, Terms
from labvalid.conformity.sentences import decision_reason, probability_text
from labvalid.grid.records import SeriesRecord
from labvalid.protocols.services import protocol_review, protocol_withdraw
from labvalid.validations.services import validation_copy
from tests.conformity.work import SPECIFICATION, begin, new_statement, samples_of, type_samples
from tests.laboratory import LABORATORIES, SERIES, STABLE, add_budget, conclude, enter, new_draft, revise, sign
from tests.tools import page_text

INTERVAL = {"rule": "interval", "lower": "48", "upper": "52", "first_stage": 3}


def test_a_budget_that_names_no_repeatability_is_not_reduced_and_the_range_is_checked(cast, approved):
    agreed, apart, single = samples_of(new_statement(cast, approved, ["61.3", "62.6"], ["61.2", "62.6"], ["61.8"]))
    assert (agreed.result.U, agreed.result.range_limit, agreed.verdict) == (1, 1.385, "pass")
    assert (apart.verdict, single.verdict) == ("", "fail")  # 61.8 < 61 + 1.645 · 0.5
    assert (agreed.flags, single.flags) == ((), ("fewer_determinations",))


def test_each_level_gives_its_own_u_and_only_repeatability_is_averaged(cast):
    draft = new_draft(cast, limits=(("s_r", "2"), ("s_R", "3"), ("U", "5")), range_low="40", range_high="150")
    enter(cast, draft, "repeatability", SERIES, level="low")
    inputs = [{"name": "a", "estimate": "0", "known_as": "s_r"}, {"name": "b", "estimate": "62", "amount": "1.2"}]
    add_budget(cast, draft, "low", inputs)
    enter(cast, draft, "interlaboratory", [[str(int(x) + 60) for x in row] for row in LABORATORIES], level="high")
    enter(cast, draft, "robustness", STABLE, "Operator")
    protocol = sign(cast, conclude(cast, draft))

    rows = (["70", "70"], ["110", "110"], ["150.1", "150.1"], ["90", "90"])
    low, high, beyond, between = samples_of(new_statement(cast, protocol, *rows, terms={"lower": "87.8"}))
    assert (low.level, low.result.U) == ("low", pytest.approx(2 * sqrt(1.2**2 + 0.5**2 / 2)))
    assert (high.level, high.result.U) == ("high", pytest.approx(2 * sqrt(3.5 - 2 / 2)))
    # 90 passes by 2.2 against 1.645 · 1.25, but U is a fifth larger there by interpolation.
    assert (low.flags, beyond.flags, between.flags) == ((), ("outside_range",), ("between_levels",))
    (chosen,) = samples_of(new_statement(cast, protocol, ["70"], level="high"))
    assert pytest.approx(2 * sqrt(3.5)) == chosen.result.U
    assert chosen.flags == ("fewer_determinations", "other_level")
    # From 2.6 at 62 to 3.74 at 122: U is 1.24 times the lower level's at 95, and 1.26 times at 98.
    near, far = samples_of(new_statement(cast, protocol, ["95", "95"], ["98", "98"], level="low"))
    assert (near.flags, far.flags) == (("other_level",), ("other_level", "larger_between_levels"))
    with pytest.raises(ValidationError, match="no level “middle”"):
        new_statement(cast, protocol, level="middle")


def test_a_repeatability_that_is_only_the_resolution_is_not_averaged_away(cast):
    draft = new_draft(cast, resolution="1")
    enter(cast, draft, "repeatability", [["62", "62", "62"]] * 3)
    enter(cast, draft, "robustness", STABLE, "Operator")
    add_budget(cast, draft, inputs=[{"name": "a", "estimate": "62", "known_as": "s_r"}], model="a")
    (sample,) = samples_of(new_statement(cast, sign(cast, conclude(cast, draft)), ["62"] * 9))
    assert (sample.result.U, sample.result.reduced) == (pytest.approx(2 / sqrt(12)), False)


def test_what_is_typed_over_a_protocol_is_shown_beside_its_own_figures(cast, approved, visit):
    statement = new_statement(cast, approved, ["61.3", "61.3"], expanded="0.1", source="A guess")
    text = page_text(visit(cast.head).get(f"/statements/{statement.pk}/preview/"))
    assert "own figures: U = 1.00 °C, k = 2, for the mean of 2 determinations, Sr = 0.500 °C." in text
    assert "With the protocol's own U and r: does not conform." in text
    with pytest.raises(ValidationError, match="k = 3 would be used only with a typed U"):
        new_statement(cast, approved, k="3")


def test_warnings_are_frozen_in_the_statements_language_whatever_its_signers(cast):
    statement = new_statement(cast, None, ["70"], expanded="0", language="uk")
    assert STATEMENT.freeze(statement).samples[0].result.warnings[0].message.startswith("Невизначеність")


def test_a_sample_without_a_name_goes_by_its_row_and_too_many_determinations_are_counted(cast):
    cells = {(2, "excluded"): "Spilt", (3, "0"): "70"} | {(0, str(column)): "70" for column in range(101)}
    samples = samples_of(type_samples(cast, new_statement(cast, None, repeatability_limit="1"), cells))
    assert [sample.series.label for sample in samples] == ["1", "3", "4"]
    assert samples[0].lacks == "At most 100 determinations can be checked against r and averaged. Here are 101."


def test_without_a_stated_range_that_of_the_readings_holds(cast, approved):
    inside, outside = samples_of(new_statement(cast, approved, ["63", "63"], ["63", "63.1"]))
    assert (inside.flags, outside.flags) == ((), ("outside_range",))


def test_a_typed_u_is_marked_never_reduced_and_needs_r_for_averaging(cast, visit):
    statement = new_statement(cast, None, ["70", "71"])
    assert "Enter r" in samples_of(statement)[0].lacks
    services.statement_update(cast.analyst, statement, {"repeatability_limit": "1"}, statement.version)
    assert samples_of(statement)[0].result.U == 2
    text = page_text(visit(cast.head).get(f"/statements/{statement.pk}/preview/"))
    assert "Typed, not taken from a protocol: U = 2 °C, k = 2. Typed: r = 1 °C. Source: The method's own table" in text


def test_only_a_methods_current_fit_protocol_can_be_chosen(cast, approved):
    def refusal(protocol, **terms):
        with pytest.raises(ValidationError) as error:
            new_statement(cast, protocol, terms=terms)
        return error.value.message_dict["protocol"][0]

    assert "“°C”, and the specification is in “K”" in refusal(approved, unit="K")
    revised = sign(cast, conclude(cast, revise(cast, approved)))
    assert (list(current_protocols()), "superseded" in refusal(approved)) == ([revised], True)
    again = validation_copy(cast.analyst, revised.validation, {"method": revised.validation.method}, with_results=True)
    unfit = sign(cast, conclude(cast, again, "unfit", "It drifts"))
    assert (list(current_protocols()), "unfit" in refusal(unfit), "latest" in refusal(revised)) == ([], True, True)
    corrected = sign(cast, conclude(cast, revise(cast, revised, "A spelling")))
    assert "latest" in refusal(corrected)  # Approved last, but its findings are the older.
    protocol_withdraw(cast.quality, unfit, "A slip")
    assert (list(current_protocols()), "withdrawn" in refusal(unfit)) == ([], True)
    assert "until the quality manager reviews it" in refusal(corrected)
    protocol_review(cast.quality, corrected, corrected.review_on, "The drift was the thermometer's")
    assert list(current_protocols()) == [corrected]


@pytest.mark.parametrize(
    ("terms", "shown"),
    [
        ({"rule": "simple"}, "x ≥ 61 7 69.1 % Conforms61.5 ≥ 61"),
        ({"rule": "guarded_acceptance"}, "x ≥ 62.6w = 1.64 7 69.1 % Does not conform61.5 < 62.6"),
        ({"rule": "guarded_rejection", "guard_kind": "multiple_of_U"}, "x ≥ 59.0w = 2.00 7 69.1 % Conforms"),
        ({"rule": "non_binary"}, "x ≥ 63.0 7 69.1 % Conforms conditionally"),
        ({"rule": "non_binary", "binary": True, "lower": "62"}, "x ≥ 62 9 30.8 % Does not conform"),
        ({"rule": "no_statement"}, "No statement of conformity is made"),
    ],
)
def test_each_rule_is_printed_with_its_figures(cast, visit, terms, shown):
    """61.5 with u = 1, and Φ(0.5) = 0.6915."""
    statement = new_statement(cast, None, ["61.5"], terms=terms)
    text = page_text(visit(cast.head).get(f"/statements/{statement.pk}/preview/"))
    assert "61.5 ± 2.0k = 2" in text
    assert shown.replace(" ", "") in text.replace(" ", "")
    assert ("Probability of conformity" in text) == (terms["rule"] != "no_statement")
    assert ("conditional" in text) == (terms == {"rule": "non_binary"})


def test_a_probability_is_rounded_down_and_never_to_certainty():
    texts = [probability_text(each).replace("\u00a0", "") for each in (0.0009, 0.9499, 0.999, 0.9991, 1.0)]
    assert texts == ["<0.1%", "94.9%", "99.9%", ">99.9%", ">99.9%"]


def test_a_second_stage_is_asked_for_and_decides_once_it_is_taken(cast, visit):
    """s = 0.5 and t = 4.303, so (2 · 4.303 · 0.5 / 2)² = 4.6 results are needed."""
    statement = new_statement(cast, None, ["49.5", "50", "50.5"], terms=INTERVAL, expanded="")
    assert "still to take: 2" in page_text(visit(cast.analyst).get(statement.get_absolute_url()))
    with pytest.raises(ValidationError, match="No verdict yet for “1”"):
        begin(cast, statement)
    type_samples(cast, statement, {(0, "3"): "50", (0, "4"): "50"})
    assert begin(cast, statement).conclusion == "pass"
    assert "49.04 … 50.96" in page_text(visit(cast.head).get(statement.get_absolute_url(), follow=True))


def test_no_sample_is_forgotten_and_the_worst_decides(cast):
    statement = new_statement(cast, None, ["70"], ["60"])
    for cells, reason in (({(2, "label"): "Tank 3"}, "“Tank 3”"), ({(2, "0"): "<60"}, "cannot be read: 1")):
        with pytest.raises(ValidationError, match=reason):
            begin(cast, type_samples(cast, statement, cells))
    assert begin(cast, type_samples(cast, statement, {(2, "0"): "", (2, "excluded"): "Spilt"})).conclusion == "fail"


@pytest.mark.parametrize(
    ("address", "typed", "words"),
    [
        ("/specifications/new/", {"upper": "60"}, "60, is not above the lower one, 61"),
        ("/specifications/new/", {"lower": ""}, "There is no limit"),
        ("/specifications/new/", {"guard": "95"}, "“95” should be a probability"),
        ("/specifications/new/", {"guard_kind": "factor"}, "Enter the multiple of u"),
        ("/specifications/new/", {"rule": "interval"}, "needs both limits"),
        ("/statements/new/", {"expanded": "-2"}, "“-2”"),
        ("/statements/new/", {"expanded": ""}, "U must be typed"),
        ("/statements/new/", {"source": ""}, "where the typed figures come from"),
    ],
)
def test_bad_input_is_explained_and_the_form_is_kept(cast, visit, address, typed, words):
    specification = services.specification_create(cast.analyst, SPECIFICATION)
    form = SPECIFICATION | {"name": "Kept", "lower_sign": "≤", "upper_sign": "≤", "guard_kind": "probability"}
    form |= {"first_stage": 5, "alpha": "0.05", "version": 0, "language": "en", "specification": specification.pk}
    form |= {"item": "Kept", "customer": "C", "other_method": "M", "expanded": "2", "k": "2", "source": "S"}
    client = visit(cast.analyst)
    response = client.post(address, form | typed)
    assert (words in page_text(response), b'value="Kept"' in response.content) == (True, True)
    assert client.post(address, form).status_code == 302


@pytest.mark.parametrize("rule", ["simple", "guarded_acceptance", "guarded_rejection", "non_binary"])
@pytest.mark.parametrize("sign", ["≤", "<"])
def test_the_inequality_beside_each_verdict_is_true(rule, sign):
    terms = Terms(rule=rule, lower="20", upper="40", lower_sign=sign, upper_sign=sign, guard_kind="multiple_of_U")
    rows = [SeriesRecord(position=value, label="A", readings=(str(value),)) for value in range(16, 45)]
    reasons = {decision_reason(terms, each.result) for each in assess(terms, Basis(expanded="2"), rows)}
    in_python = str.maketrans({"≤": "<=", "≥": ">=", "=": "==", "−": "-", "\u00a0": " "})
    assert (len(reasons), [each for each in reasons if not eval(each.translate(in_python))]) == (len(rows), [])


def test_determinations_that_disagree_do_not_conform_if_neither_does(cast, approved, visit):
    statement = new_statement(cast, approved, ["48", "51"], ["60", "64"])
    assert [sample.verdict for sample in samples_of(statement)] == ["fail", ""]
    page = page_text(visit(cast.analyst).get(statement.get_absolute_url()))
    assert ("range = 3.00 > r = 1.38" in page, "each determination alone does not conform" in page) == (True, True)
    assert "range = 4.00 °C > r = 1.38 °C. Measure again." in page
