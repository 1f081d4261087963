"""Every figure of the worked examples is what LabValid gives for the page's data, and what another route gives."""

import json
import re
from math import hypot, sqrt

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from labvalid.metrology import evaluate
from labvalid.metrology.kinds import KINDS
from tests.tools import ROOT

_PAGES = "".join(page.read_text(encoding="utf-8") for page in sorted(ROOT.glob("docs/examples*.md")))
_PARTS = re.split(r"^## (.+)$", _PAGES, flags=re.M)
SECTIONS = dict(zip(_PARTS[1::2], _PARTS[2::2], strict=True))


def correlated_budget(study):
    before, after = 100 * 45 / 50**2 * 0.05, -100 / 50 * 0.05
    u_c = sqrt(before**2 + after**2 + 2 * 0.8 * before * after)
    return [100 * 5 / 50, before, -after, u_c, 2 * u_c]


def monte_carlo(study):
    def below(y):
        return integrate.quad(lambda d: stats.norm.cdf(y - d, scale=0.1) / 2, -1, 1)[0]

    return [1.96 * sqrt(0.01 + 1 / 3), optimize.brentq(lambda y: below(y) - 0.975, 0, 2), 0.01 / 2, False]


def critical_range(study):
    return [np.ptp(study["values"]), 3.3 * study["s"], np.mean(study["values"]), "pass"]


def sampling_precision(study):
    return [2.8 * hypot(0.3, 0.4), 2.8 * hypot(0.3, 0.4, 0.2, 0.5), None, 13.8 - 12.1, (13.8 + 12.1) / 2]


def nested_design(study):
    a, b, c = np.reshape([row["value"] for row in study["rows"]], (-1, 3)).T
    repeats = np.mean((a - b) ** 2) / 2
    day = np.mean(((a + b) / 2 - c) ** 2) / 2 - 0.75 * repeats
    laboratory = np.var((a + b + c) / 3, ddof=1) - 5 / 9 * day - repeats / 3
    return np.sqrt([repeats, day, repeats + day, laboratory, repeats + day + laboratory])


def precision_against_level(study):
    values = np.reshape([group["values"] for group in study["groups"]], (3, 2, 2))
    s = np.sqrt(values.var(axis=2, ddof=1).mean(axis=1))
    return [s[0], s[2], "proportional", np.mean(s / values.mean(axis=(1, 2)))]


def trueness(study):
    means = np.mean([group["values"] for group in study["groups"]], axis=1)
    bias, u = means.mean() - 62.8, hypot(stats.sem(means), 0.35)
    k = stats.t.ppf(0.975, int(2 * (u / stats.sem(means)) ** 4))
    return [bias, u, k, bool(abs(bias) > k * u), "pass"]


def verification_of_precision(study):
    values = np.array([group["values"] for group in study["groups"]])
    within = values.var(axis=1, ddof=1).mean()
    total = values.mean(axis=1).var(ddof=1) + within * 4 / 5
    # The degrees of freedom, 20 and 14, are those of the R package CLSIEP15.
    first, second = (values.mean() * part * sqrt(stats.chi2.ppf(0.95, n) / n) for part, n in ((0.012, 20), (0.015, 14)))
    return [sqrt(within), first, sqrt(total), second, "pass"]


def recovery(study):
    spiked, unspiked = (study["groups"][0][key] for key in ("values", "unspiked"))
    return [200 * (np.mean(spiked) - np.mean(unspiked)), 200 * hypot(stats.sem(spiked), stats.sem(unspiked)), "pass"]


def comparison_of_methods(study):
    differences = np.subtract(study["y"], study["x"])
    run, rise = np.linalg.eigh(np.cov(study["x"], study["y"]))[1][:, -1]  # With equal errors it is the main axis.
    significant = bool(stats.ttest_rel(study["y"], study["x"]).pvalue < 0.05)
    return [differences.mean(), differences.mean() + 1.96 * differences.std(ddof=1), significant, rise / run, "pass"]


def limits_from_blanks(study):
    s = np.std(study["values"], ddof=1)
    return [s, 3 * sqrt(2) * s, 10 * sqrt(2) * s]


def top_down_uncertainty(study):
    return [2.26, 1.52, 3.20, 6.4]  # As published.


def calibration(study):
    return [stats.linregress(study["x"], study["y"]).slope, 0.0698, 0.14, 0.212]  # The limits as published.


def ruggedness(study):
    levels, values = (np.array([run[key] for run in study["runs"]]) for key in ("levels", "value"))
    effects = [values[column > 0].mean() - values[column < 0].mean() for column in levels.T]
    return [*effects, stats.t.ppf(0.975, 10) * 0.4 * sqrt(1 / 4 + 1 / 4), "fail"]


def error_bounds(study):
    values, bounds = study["inputs"][0]["observations"], np.array(study["inputs"][0]["systematic"])
    s, theta, s_theta = stats.sem(values), 1.1 * np.linalg.norm(bounds), np.linalg.norm(bounds) / sqrt(3)
    epsilon = stats.t.ppf(0.975, len(values) - 1) * s
    return [s, epsilon, theta, theta / s, (epsilon + theta) / (s + s_theta) * hypot(s, s_theta), "20.10", "0.12"]


def accuracy_class(study):
    return [1.5 / 100 * 60, 0.9 / 12 * 100, 1.5]


def loading(study):
    current = 12 / 100 - 12 / 3000  # What the ammeter shows, less what the voltmeter draws.
    return [100, 12 / current, (100 - 12 / current) / (12 / current) * 100]


def ac_voltage(study):
    height = 6 * sqrt(2) / (1 - 0.2)
    return [height, height * sqrt(0.2), height * 0.2]


def preferred_numbers(study):
    return [6.3, 8, 20]  # As ISO 3 prints them.


def decision_rule(study):
    u = sqrt(1.2**2 - 0.6**2 / 2)
    band = stats.norm.ppf(0.95) * u
    return [57.2, 2.77 * 0.6, 2 * u, band, 55 + band, 7, stats.norm.sf(55, 57.2, u), "pass"]


def acceptance_by_confidence_interval(study):
    first = study["values"]
    reach = stats.t.ppf(0.975, 4) * np.std(first, ddof=1)
    low, high = np.mean(first + study["second_stage"]) + np.array([-1, 1]) * reach / sqrt(7)
    return [np.ceil((2 * reach) ** 2), low, high, "pass"]


def study_text(heading):
    return re.search(r"```json(.+?)```", SECTIONS[heading], re.S)[1]


def like(printed, value):
    if value is None or isinstance(value, bool | str):
        return json.dumps(value).strip('"')
    return f"{value:.{len(printed.partition('.')[2])}f}"


@pytest.mark.parametrize("heading", SECTIONS)
def test_the_printed_figures_are_true(heading):
    result = evaluate(json.loads(study_text(heading), parse_float=str)).model_dump()
    derived = globals()[re.sub(r"\W", "_", heading.lower())](json.loads(study_text(heading)))
    rows = re.findall(r"\| `(.+)` \| (.+) \|", SECTIONS[heading])
    for (key, printed), expected in zip(rows, derived, strict=True):
        found = result
        for step in key.split("/"):
            found = found[int(step) if step.isdecimal() else step]
        assert (like(printed, found), like(printed, expected)) == (printed, printed), key


def test_every_kind_but_the_orders_robustness_has_an_example():
    assert {json.loads(study_text(heading))["kind"] for heading in SECTIONS} >= set(KINDS) - {"robustness"}
