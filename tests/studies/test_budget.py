import pytest

from labvalid.protocols.document import Document
from labvalid.protocols.snapshot import take_snapshot
from labvalid.validations import services
from labvalid.validations.dossier import evaluated_study
from tests.laboratory import INPUTS, SERIES, add_budget, enter, new_draft
from tests.tools import page_text


def form_of(model, *rows):
    data = {
        "version": 1,
        "symbol": "y",
        "model": model,
        "coverage": "p",
        "inputs-TOTAL_FORMS": len(rows),
        "inputs-INITIAL_FORMS": len(rows),
    }
    for index, row in enumerate(rows):
        data |= {f"inputs-{index}-{key}": text for key, text in ({"known_as": "u"} | row).items()}
    return data


@pytest.fixture
def study(cast):
    return services.study_start(cast.analyst, new_draft(cast), "budget")


@pytest.fixture
def send(cast, study, visit):
    return lambda *form: visit(cast.analyst).post(study.get_absolute_url(), form_of(*form), follow=True)


def test_a_formula_alone_is_saved_and_lists_its_inputs(send, study):
    assert "not fully described yet: m, V" in page_text(send("pi * m / V"))
    assert [row.name for row in study.inputs.all()] == ["m", "V"]


def test_each_way_of_knowing_reaches_the_calculation(send, study):
    send(
        "a + b + c",
        {"name": "a", "known_as": "observations", "estimate": "1,0; 3; 5"},
        {"name": "b", "known_as": "expanded", "estimate": "1 000", "amount": "4", "k": "2", "dof": "50"},
        {"name": "c", "known_as": "triangular", "estimate": "0", "amount": "2"},
    )
    study.refresh_from_db()
    result = evaluated_study(study).result
    assert (result.value, result.u_c) == (1003, pytest.approx((4 / 3 + 4 + 4 / 6) ** 0.5))


@pytest.mark.parametrize(
    ("row", "field", "said"),
    [
        ({"estimate": "6O"}, "estimate", "“6O” has a letter"),
        ({"amount": "-1"}, "amount", "“-1” cannot be negative"),
        ({"dof": "0,5"}, "dof", "“0,5” is too few"),
        ({"k": "2"}, "k", "“2” has no use"),
        ({"known_as": "observations", "estimate": "1.5, 2.5"}, "estimate", "semicolons"),
    ],
)
def test_a_bad_input_is_marked_at_its_field_and_nothing_typed_is_lost(send, study, row, field, said):
    rows = send("x", {"name": "x", "description": "typed with care"} | row).context["rows"]
    assert said in rows[0].errors[field][0]
    assert (rows[0]["description"].value(), study.inputs.exists()) == ("typed with care", False)


def test_a_budget_that_cannot_be_computed_is_refused_at_the_formula(send, study):
    response = send("1 / x", {"name": "x", "estimate": "0", "amount": "1"})
    assert "division by zero" in response.context["form"].errors["model"][0]
    assert not study.inputs.exists()


def test_retyping_the_formula_drops_only_rows_that_hold_nothing(cast, visit):
    form = form_of("z + b", {"name": "a", "estimate": "5"}, {"name": "b"}, {"name": "c"})
    client = visit(cast.analyst)
    rows = client.post("/budget-rows/", form).context["rows"]
    assert [(row["name"].value(), row["estimate"].value() or "") for row in rows] == [("z", ""), ("b", ""), ("a", "5")]
    half_typed = client.post("/budget-rows/", form | {"model": "z + ("})
    assert [row["name"].value() for row in half_typed.context["rows"]] == ["a", "b", "c"]
    assert "field-error" in half_typed.content.decode()


def test_the_next_levels_budget_starts_from_the_last_without_its_estimates(cast):
    draft = new_draft(cast, designation="TM 2")
    add_budget(cast, draft, "low")
    high = services.study_start(cast.analyst, draft, "budget", "high")
    assert (high.options["model"], [(row.estimate, row.amount) for row in high.inputs.all()]) == (
        "a + b",
        [("", "0.3"), ("", "0.4")],
    )


def test_an_input_follows_the_repeatability_of_the_series(cast, study):
    inputs = [{"name": "a", "estimate": "62", "amount": "1.2"}, {"name": "b", "estimate": "0", "known_as": "s_r"}]
    budget = add_budget(cast, study.validation, inputs=inputs)
    assert "there are none yet" in evaluated_study(budget).lacks
    enter(cast, study.validation, "repeatability", SERIES)
    result = evaluated_study(budget).result
    assert (result.u_c, result.inputs[1].dof) == (pytest.approx(1.3), 6)


def test_a_display_resolution_is_rectangular_over_half_a_step_each_way(cast, study):
    inputs = [{"name": "a", "estimate": "62", "amount": "0.5", "known_as": "resolution"}]
    budget = add_budget(cast, study.validation, inputs=inputs, model="a")
    assert evaluated_study(budget).result.u_c == pytest.approx(0.5 / 12**0.5)


def test_correlations_are_typed_or_come_from_simultaneous_observations(cast, study):
    assert evaluated_study(add_budget(cast, study.validation, correlations="a; b; 1")).result.u_c == pytest.approx(0.7)
    inputs = [
        {"name": name, "known_as": "observations", "estimate": text} for name, text in (("a", "1; 3"), ("b", "6; 2"))
    ]
    # The sums 7 and 5 have the standard error 1.
    assert evaluated_study(
        add_budget(cast, study.validation, inputs=inputs, correlations="a; b")
    ).result.u_c == pytest.approx(1)


@pytest.mark.parametrize(
    ("typed", "said"), [("a; b; 2", "is not a correlation"), ("a; z; 0.5", "“z”"), ("a b 0.5", "“a b 0.5”")]
)
def test_a_bad_correlation_is_named(cast, study, visit, typed, said):
    response = visit(cast.analyst).post(study.get_absolute_url(), form_of("a + b", *INPUTS) | {"correlations": typed})
    assert said in page_text(response)
    assert not study.inputs.exists()


def test_a_reported_monte_carlo_interval_is_what_the_limit_is_held_against(cast, study):
    # Rectangular ±1.5: 95 % lie within 1.425, but k = 2 gives 1.73. The limit is 1.5.
    inputs = [{"name": "a", "estimate": "62", "amount": "1.5", "known_as": "rectangular"}]
    verdicts = [
        evaluated_study(add_budget(cast, study.validation, inputs=inputs, model="a", monte_carlo=way)).result.verdict
        for way in ("check", "report")
    ]
    assert verdicts == ["fail", "pass"]
    annex_5 = Document(take_snapshot(study.validation)).characteristics[0][1]
    assert list(map(float, annex_5[-2:])) == pytest.approx([1.5 / 3**0.5, 1.425], abs=0.006)


def test_a_cyrillic_twin_of_a_latin_input_is_named_while_typing(cast, visit):
    assert "Cyrillic" in page_text(visit(cast.analyst).post("/budget-rows/", form_of("a + \u0430")))
