"""A protocol is verified and shown by the calculations that it names.

The snapshot is that of a protocol which release 0.3.0 signed as *fit*, on invented readings. Its S_r passes only
because a pair among series of six was removed, and its trueness study “B” failed by 2u.
"""

import json
from pathlib import Path

import pytest

from labvalid.assurance.recalculation import recalculate
from labvalid.protocols.snapshot import Snapshot, take_snapshot
from labvalid.studies.conventions import conventions
from labvalid.studies.kinds import KINDS
from labvalid.validations.dossier import compile_dossier
from tests.laboratory import configure, enter

pytestmark = pytest.mark.once

SIGNED = Path(__file__).with_name("snapshot_of_0.3.0.json").read_bytes()
THEN = Snapshot.model_validate_json(SIGNED).dossier


def recalculated(snapshot):
    return recalculate(json.dumps(snapshot).encode())


def study_in(snapshot, kind):
    return next(each for each in snapshot["dossier"]["studies"] if each["kind"] == kind)


def views(dossier, kind):
    return [KINDS[kind].present(study, dossier.method)[0] for study in dossier.of_kind(kind)]


@pytest.fixture(scope="module")
def today():
    return compile_dossier(THEN.method, THEN.studies, THEN.attachments)


def test_it_is_confirmed_although_todays_verdicts_differ(today):
    found = recalculate(SIGNED)
    assert (found.studies, found.faults, found.corrections) == (6, [], [])
    for dossier, verdicts in ((THEN, ["pass", "pass", "fail"]), (today, ["fail", "pass", "pass"])):
        studies = [*dossier.of_kind("repeatability"), *dossier.of_kind("trueness")]
        assert [study.result.verdict for study in studies] == verdicts


def test_its_figures_are_wrong_in_a_document_that_claims_todays_calculations():
    found = recalculated(json.loads(SIGNED) | {"calculations": 2})
    assert ("The conclusion is “fit”" in " ".join(found.faults), found.corrections) == (True, [])


def test_a_later_correction_excuses_no_forged_figure():
    snapshot = json.loads(SIGNED)
    study_in(snapshot, "repeatability")["result"]["levels"][0]["s_r"] = 0.4
    found = recalculated(snapshot)
    assert ("result/levels/0/s_r is 0.4" in found.faults[0], found.corrections) == (True, [])


@pytest.mark.parametrize("key", ["calculations", "k"])
def test_a_new_result_cannot_pass_for_an_old_one_by_leaving_a_key_out(cast, draft, key):
    configure(cast, enter(cast, draft, "trueness", [["61", "63"]]), reference="62", reference_U="0.2")
    snapshot = take_snapshot(draft).model_dump(mode="json")
    assert recalculated(snapshot).faults == []
    del study_in(snapshot, "trueness")["result"][key]
    assert f"result/{key}" in recalculated(snapshot).faults[0]


def test_trueness_is_worded_as_it_was_signed(today):
    (limited, bare), (new_limited, new_bare) = views(THEN, "trueness"), views(today, "trueness")
    # u = √(0.5²/3 + 0.1²) = 0.3055, and t(2) = 4.303.
    assert " ".join(bare.reason.split()) == "|b| = 0.700 °C > 2u = 0.611 °C"
    assert " ".join(new_bare.reason.split()) == "|b| = 0.700 °C ≤ k·u = 1.31 °C"
    assert [[text for _name, symbol, text in each.figures if symbol == "k"] for each in (bare, new_bare)] == [
        [],
        ["4.30 (ν = 2)"],
    ]
    assert (limited.conclusion, "2u" in limited.reason) == ("the bias is not significant", True)
    assert (new_limited.conclusion, "k·u" in new_limited.reason) == ("the limit on the bias decides", False)


def test_a_lack_of_fit_is_a_reason_only_where_it_decided(today):
    assert ["F" in views(dossier, "calibration")[0].reason for dossier in (THEN, today)] == [True, False]


def test_the_second_test_of_a_smaller_group_is_shown_with_its_figures(today):
    # F = 3.125/0.3, against F(1; 45) at 99.9 %.
    (signed, _next_round), (first, second) = (views(dossier, "repeatability")[0].cochran for dossier in (THEN, today))
    assert (signed.outcome, first.outcome) == ("outlier", "tested again")
    assert (second.statistic, second.critical_1, second.outcome) == ("10.42", "12.39", "straggler")


@pytest.mark.parametrize(
    ("words", "then"),
    [("|b| > 2u", True), ("with lack of fit tested", True), ("|b| > k·u", False), ("A smaller group", False)],
)
def test_the_formulas_are_those_that_were_used(today, words, then):
    assert [words in " ".join(conventions(dossier.studies)) for dossier in (THEN, today)] == [then, not then]
