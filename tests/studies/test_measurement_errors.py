"""Error bounds as a study, the laboratory's rounding, and levels from preferred numbers."""

import pytest
from django.utils import translation

from labvalid.accounts.services import laboratory_update
from labvalid.assurance.recalculation import recalculate
from labvalid.documents.rendering import as_html
from labvalid.methods.records import method_record
from labvalid.protocols.procedure import PROTOCOL
from labvalid.protocols.snapshot import take_snapshot
from labvalid.studies.kinds import KINDS
from labvalid.validations import services
from labvalid.validations.dossier import evaluated_study
from tests.laboratory import add_budget, add_limit, configure, enter, new_draft, obstacles, type_cells
from tests.tools import page_text

CURRENTS = "16.0065 16.0154 15.5878 15.1454 16.1341 16.8065 15.0154 15.1587 15.9145 16.8134"


def working(study):
    view = KINDS["error_bounds"].present(evaluated_study(study), method_record(study.validation.method))[0]
    return " ".join([*(text for _name, text in view.steps), view.figures[0][2]]).replace("\u00a0", " ")


def test_rows_without_names_are_one_quantity_stated_by_mi_1317(cast):
    study = enter(cast, new_draft(cast, unit="mA"), "error_bounds", [[each] for each in CURRENTS.split()])
    assert "ε = t·S = 2.262·0.203 = 0.460 mA" in working(study)
    with translation.override("uk"):
        assert working(study).endswith("(15,9 ± 0,5) mA, P = 0,95")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"systematic": "0,7999"}, "θ/S = 0.7999 is below 0.8, so the systematic error is neglected. Δ = ε = 1.96"),
        ({"systematic": "0.8"}, "θ/S = 0.800 lies from 0.8 to 8, so both errors count"),
        ({"systematic": "x; 6\nx; 8"}, "θ/S = 11.0 is above 8, so the random error is neglected. Δ = θ = 11.0"),
        ({"systematic": "3", "measurement": "single"}, "Δ = 0.8·(θ + ε) = 4.00"),
        ({"systematic": "1.5", "measurement": "single", "model": "2*x"}, "Δ = √(θ² + ε²) = 5.00"),
        ({"systematic": "10; 0.1"}, "θ = Σθ_i = 10.1 °C. The plain sum"),
        ({"systematic": "1; 1", "probability": "0.99"}, "k = 1.273, from the composition"),
    ],
)
def test_the_working_names_the_branch_and_why(cast, options, said):
    study = configure(cast, enter(cast, new_draft(cast), "error_bounds", [["50"]]), deviations="1", **options)
    assert said in working(study)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"model": ""}, "give the formula"),
        ({"systematic": "0.1"}, "“0.1” should start with a quantity of the grid: U, R"),
        ({"systematic": "u; 0.1"}, "“u; 0.1” should start"),
        ({"deviations": "U; 0.1"}, "several observations"),
        ({"deviations": "R; 0.1\nR; 0.2"}, "already listed"),
    ],
)
def test_no_typed_error_is_dropped_in_silence(cast, options, said):
    study = enter(cast, new_draft(cast), "error_bounds", [["1", "2"], ["5"]])
    type_cells(cast, study, {(0, "label"): "U", (1, "label"): "R"})
    assert said in evaluated_study(configure(cast, study, **{"model": "U/R", **options})).lacks


def test_a_limit_on_the_bound_requires_the_study_and_decides(cast, draft):
    add_limit(cast, draft, "permissible", "1", relative=True)
    assert obstacles(draft) == [("further", "Error bounds", "missing")]
    study = configure(cast, enter(cast, draft, "error_bounds", [["62"]]), systematic="0.62")
    assert obstacles(draft) == []
    configure(cast, study, systematic="0.621")
    assert obstacles(draft) == [("further", "Error bounds", "fail")]


def test_the_laboratorys_rounding_reaches_pages_and_is_frozen_in_a_snapshot(cast, draft, visit):
    study = add_budget(cast, draft, inputs=[{"name": "a", "estimate": "62.04", "amount": "0.155"}], model="a")
    before = take_snapshot(draft)
    laboratory_update(cast.administrator, {"rounding": "mi1317"}, 1)
    after, client = take_snapshot(draft), visit(cast.analyst)
    assert "(62.0 ± 0.4)" in page_text(client.get(study.get_absolute_url()))
    client.post("/calculators/budget/reset/", {"example": ""})
    assert "stated by MI 1317" in page_text(client.get("/calculators/budget/sheet/"))
    laboratory_update(cast.administrator, {"rounding": "default"}, 2)
    for snapshot, stated, named in ((before, "(62.04 ± 0.31)", False), (after, "(62.0 ± 0.4)", True)):
        text = as_html(PROTOCOL, snapshot)
        assert (stated in text, "MI 1317" in text) == (True, named)
        assert recalculate(snapshot.model_dump_json().encode()).faults == []


def test_levels_are_offered_until_the_grid_has_data(cast, visit):
    draft, client = new_draft(cast, range_low="40", range_high="110"), visit(cast.analyst)
    study = services.study_start(cast.analyst, draft, "repeatability")
    for page in (draft.method, study):
        assert "R10: 40; 50; 63; 80; 100" in page_text(client.get(page.get_absolute_url()))
    type_cells(cast, study, {(0, 0): "62"})
    assert "R10" not in page_text(client.get(study.get_absolute_url()))
