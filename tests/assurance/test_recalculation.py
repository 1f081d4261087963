import json
from pathlib import Path

import numpy as np
import pytest

from labvalid import SOFTWARE
from labvalid.assurance.recalculation import recalculate
from labvalid.metrology import evaluate
from labvalid.metrology.monte_carlo import simulate
from labvalid.protocols.snapshot import Snapshot
from labvalid.signing.verification import embedded_files
from labvalid.studies import evaluation
from labvalid.validations import dossier

OLD = embedded_files((Path(__file__).parent.parent / "old_data/0.1.0/protocol.pdf").read_bytes())["snapshot.json"]


def budget_in(snapshot):
    return next(study for study in snapshot["dossier"]["studies"] if study["kind"] == "budget")


def faults(snapshot):
    return " ".join(recalculate(json.dumps(snapshot).encode()).faults)


@pytest.fixture
def simulated(monkeypatch):
    """Makes the old protocol anew, with its U = 1.96·0.5 taken from a simulation of its budget."""

    def make(limit="4", trials=100_000, model="a + b"):
        def with_simulation(study, calculations):
            if study["kind"] == "budget":
                study["model"] = model
                study.update(monte_carlo={"trials": trials, "seed": 1}, report="monte_carlo", limits={"U": limit})
            return evaluate(study, calculations)

        monkeypatch.setattr(evaluation, "evaluate", with_simulation)
        simulate.cache_clear()
        old = Snapshot.model_validate_json(OLD)
        studies = [study for study in old.dossier.studies if study.kind != "interlaboratory"]
        made = dossier.compile_dossier(old.dossier.method, studies, (), calculations=1, rules=1)
        return old.model_copy(update={"dossier": made}).model_dump(mode="json")

    yield make
    simulate.cache_clear()


@pytest.fixture
def change_numpy(monkeypatch):
    original = np.random.default_rng

    def change(release=1):
        monkeypatch.setattr(np.random, "default_rng", lambda seed: original([*seed, release]))
        simulate.cache_clear()

    return change


def test_a_snapshot_from_before_results_gained_keys_verifies():
    snapshot = json.loads(OLD)
    assert "monte_carlo" not in budget_in(snapshot)["result"]
    assert faults(snapshot) == ""


def test_a_warning_is_missed_only_in_a_document_of_the_release_that_gives_it():
    snapshot = json.loads(OLD)
    text = json.dumps(budget_in(snapshot)).replace('"b"', '"а"').replace("a + b", "a + а")  # A Cyrillic а.
    budget_in(snapshot).update(json.loads(text))
    assert evaluate(budget_in(snapshot)["study"]).warnings[0].code == "look_alike"
    assert faults(snapshot) == ""
    assert "result/warnings is [] in the document" in faults(snapshot | {"software": SOFTWARE})


def test_a_simulation_verifies_with_the_same_and_with_other_random_numbers(simulated, change_numpy):
    snapshot = simulated()
    assert faults(snapshot) == ""
    change_numpy()
    assert budget_in(simulated())["result"]["monte_carlo"]["low"] != budget_in(snapshot)["result"]["monte_carlo"]["low"]
    assert faults(snapshot) == ""


def test_a_verdict_that_chance_decided_stands_with_its_conclusion(simulated, change_numpy):
    made = {}
    for release in range(1, 30):
        change_numpy(release)
        snapshot = simulated(limit="0.982")
        result = budget_in(snapshot)["result"]
        made[result["verdict"]] = made[result["monte_carlo"]["confirms_budget"]] = release, snapshot
    for signed, now in (("pass", "fail"), (True, False), (False, True)):
        change_numpy(made[now][0])
        assert faults(made[signed][1] | ({} if signed == "pass" else {"conclusion": ""})) == ""
    change_numpy(made["pass"][0])
    assert "The conclusion is “fit”" in faults(made["fail"][1])


@pytest.mark.parametrize("same_numbers", [True, False])
@pytest.mark.parametrize(
    ("key", "change"),
    [
        ("low", 0.08),
        ("high", -0.08),
        ("mean", 0.03),
        ("u", -0.02),
        ("shortest_low", 0.15),
        ("outside", 500),
        ("U", -1e-4),
        ("budget_low", 1e-4),
        ("tolerance", 1e-4),
        ("trials", 1),
        ("seed", 1),
    ],
)
def test_a_forged_figure_is_caught(simulated, change_numpy, same_numbers, key, change):
    snapshot = simulated()
    budget_in(snapshot)["result"]["monte_carlo"][key] += change
    if not same_numbers:
        change_numpy()
    assert f"result/monte_carlo/{key} is" in faults(snapshot)


def test_with_the_same_random_numbers_there_is_no_tolerance(simulated):
    snapshot = simulated()
    budget_in(snapshot)["result"]["monte_carlo"]["u"] -= 1e-6
    assert "result/monte_carlo/u is" in faults(snapshot)


@pytest.mark.parametrize(("apart", "accepted"), [(1e-14, True), (1e-8, False)])
def test_a_mean_near_zero_may_differ_by_the_order_of_adding_and_no_more(simulated, apart, accepted):
    snapshot = simulated(model=f"a + b - {budget_in(simulated())['result']['monte_carlo']['mean']}")
    simulation = budget_in(snapshot)["result"]["monte_carlo"]
    assert abs(simulation["mean"]) < 1e-12
    simulation["mean"] += apart
    assert ("result/monte_carlo/mean is" not in faults(snapshot)) == accepted


def test_a_verdict_must_follow_from_the_stored_figures(simulated, change_numpy):
    snapshot = simulated(limit="0.9")
    result = budget_in(snapshot)["result"]
    result["verdict"] = "pass"
    result["monte_carlo"]["confirms_budget"] ^= True
    change_numpy()
    assert all(each in faults(snapshot) for each in ("result/verdict", "confirms_budget", "The conclusion is “fit”"))


@pytest.mark.parametrize("key", ["monte_carlo", "report"])
def test_a_simulation_cannot_be_left_out(simulated, key):
    snapshot = simulated()
    del budget_in(snapshot)["result"][key]
    assert f"result/{key} is None" in faults(snapshot)
