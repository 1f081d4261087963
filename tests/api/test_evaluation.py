import json
from collections import Counter
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

from labvalid.api.urls import api
from labvalid.metrology import StudyError, evaluate
from labvalid.metrology.kinds import KINDS
from labvalid.metrology.numbers import read_number
from tests.api.caller import ROOT, STUDY, faults, published, refusal
from tests.laboratory import STABLE
from tests.metrology.test_manual import SECTIONS, study_text

ROBUSTNESS = {"kind": "robustness", "groups": [{"label": n, "values": each} for n, each in enumerate(STABLE)]}


def faults_of(study):
    return faults(study, published()["paths"][f"{ROOT}/evaluate"]["post"]["requestBody"])


def test_every_kind_is_described_and_answered_as_the_command_line_answers_it(lims):
    texts = [*map(study_text, SECTIONS), json.dumps(ROBUSTNESS)]
    for text in texts:
        assert faults_of(json.loads(text)) == []
        expected = evaluate(json.loads(text, parse_float=str)).model_dump(mode="json")
        assert lims.post("/evaluate", text).json() == expected
    assert {json.loads(text)["kind"] for text in texts} == set(KINDS)


@pytest.mark.parametrize("fault", [{"kind": None}, {"s": 0}, {"s": ""}, {"s": "abc"}, {"values": [1]}, {"extra": 1}])
def test_the_schema_refuses_what_the_evaluation_refuses(fault):
    study = {key: value for key, value in (STUDY | fault).items() if value is not None}
    with pytest.raises(StudyError):
        evaluate(study)
    assert faults_of(study) != []


@given(st.text("012.,-−–+eE \u00a0\u202f", max_size=6))
def test_the_schema_refuses_no_number_that_can_be_read(text):
    try:
        read_number(text)
    except StudyError:
        return
    assert faults_of(STUDY | {"values": [text, 1]}) == []


def test_no_two_models_in_the_schema_share_a_name():
    """django-ninja would let one of them describe both."""
    found = set()

    def visit(annotation):
        if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in found:
            found.add(annotation)
            for field in annotation.model_fields.values():
                visit(field.annotation)
        for argument in get_args(annotation):
            visit(argument)

    for _prefix, router in api._routers:
        for operation in (each for view in router.path_operations.values() for each in view.operations):
            for model in (*operation.models, *operation.response_models.values()):
                visit(model)
    names = Counter(model.__name__ for model in found if model.__name__ in published()["components"]["schemas"])
    assert len(names) > 80 and [name for name, count in names.items() if count > 1] == []


def test_digits_beyond_a_floats_are_computed_with(lims):
    body = '{"kind": "critical_range", "values": [100000000000000000000.1, 100000000000000000000.3], "s": 1}'
    assert lims.post("/evaluate", body).json()["range"] == 0.2


def test_a_study_that_would_hold_the_server_is_refused(lims):
    groups = [{"label": number, "values": [1, 2]} for number in range(1001)]
    assert refusal(lims.post("/evaluate", {"kind": "precision", "groups": groups}))[:2] == (422, "groups")
    assert "20000" in refusal(lims.post("/evaluate", {"kind": "calibration", "x": [1] * 10_000, "y": [1] * 10_000}))[2]
    inputs, run = [{"name": "x", "value": 1, "u": 0.1}], {"trials": 10**7}
    budget = {"kind": "budget", "model": "+".join(["sin(x)"] * 100), "inputs": inputs, "monte_carlo": run}
    assert refusal(lims.post("/evaluate", budget))[:2] == (422, "monte_carlo/trials")
