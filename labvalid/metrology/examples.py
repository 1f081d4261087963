"""Published examples with their figures, by which a laboratory validates this software (ISO/IEC 17025 7.11.2)."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Any

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError
from labvalid.metrology.kinds import evaluate
from labvalid.metrology.rounding import last_place, to_place

_CREOSOTE = (
    "19.23 19.23 | 16.06 16.22 | 14.50 15.10 | 15.60 15.50 | 15.54 15.78 | 16.42 16.58 | 14.90 16.00 | 15.41 15.22 "
    "| 15.14 15.44"
)


@dataclass(frozen=True)
class Example:
    source: str
    study: dict[str, Any]
    figures: list[tuple[str, str, str]]
    """A symbol, its place in the result, and its value with the digits that were published."""


@dataclass(frozen=True)
class Check:
    source: str
    symbol: str
    expected: Decimal
    obtained: float | None

    @property
    def passed(self) -> bool:
        """It must round to the published figure."""
        return (
            self.obtained is not None
            and to_place(Decimal(repr(self.obtained)), last_place(self.expected)) == self.expected
        )


def run_examples() -> list[Check]:
    return [check for example in examples() for check in _run(example)]


def _run(example: Example) -> list[Check]:
    try:
        result = evaluate(example.study).model_dump()
    except StudyError:
        result = None
    return [Check(example.source, symbol, Decimal(value), _at(result, path)) for symbol, path, value in example.figures]


def _at(result: Any, path: str) -> float | None:
    for step in path.split("/"):
        result = result and result[int(step) if step.isdecimal() else step]
    return None if result is None else float(result)


def _groups(text: str) -> list[dict[str, Any]]:
    return [{"label": str(number), "values": row.split()} for number, row in enumerate(text.split("|"), 1)]


def examples() -> list[Example]:
    """A new kind of study adds its own here."""
    return [
        *_precision(),
        *_robustness(),
        *_budgets(),
        *_further_budgets(),
        *_sampling(),
        *_characteristics(),
        *_conformity(),
        *_classical(),
    ]


def _precision() -> list[Example]:
    silicon = _groups(
        "196.3052 196.1240 196.1890 196.2569 196.3403 | 196.3042 196.3825 196.1669 196.3257 196.0422 "
        "| 196.1303 196.2005 196.2889 196.0343 196.1811 | 196.2795 196.1748 196.1494 196.1485 195.9885 "
        "| 196.2119 196.1051 196.1850 196.0052 196.2090"
    )
    return [
        Example(
            _("ISO 5725-2, example 3 (creosote oil), level 4"),
            {"kind": "precision", "design": "interlaboratory", "groups": _groups(_CREOSOTE)},
            [
                ("C", "levels/0/cochran/0/statistic", "0.667"),
                ("C (1 %)", "levels/0/cochran/0/critical_1", "0.754"),
                ("G", "levels/0/grubbs_high/statistic", "2.47"),
                ("G (1 %)", "levels/0/grubbs_high/critical_1", "2.387"),
                ("x̄", "levels/0/mean", "15.59"),
                ("S_r", "levels/0/s_r", "0.337"),
                ("S_R", "levels/0/s_R", "0.579"),
            ],
        ),
        Example(
            _("NIST Statistical Reference Datasets, SiRstv"),
            {"kind": "precision", "screening": "flag", "groups": silicon},
            [("S_r", "levels/0/s_r", "0.104076068334656")],
        ),
        Example(
            _("Order No. 648, clause 6.1.1"),
            {"kind": "precision", "determinations": 5, "groups": silicon},
            [("Q₅", "q", "3.86")],
        ),
    ]


def _robustness() -> list[Example]:
    return [
        Example(
            _("Order No. 648, Annexes 7 and 8, for ten results at each value"),
            {"kind": "robustness", "groups": _groups("0 1 2 3 4 5 6 7 8 9 | 1 2 3 4 5 6 7 8 9 10")},
            [(_("F_crit"), "F_critical", "3.18"), (_("t_crit"), "t_critical", "2.10")],
        ),
        Example(
            _("Student's sleep data (1908), as two independent groups in R's t.test"),
            {
                "kind": "robustness",
                "t_formula": "student",
                "groups": _groups(
                    "0.7 -1.6 -0.2 -1.2 -0.1 3.4 3.7 0.8 0.0 2.0 | 1.9 0.8 1.1 0.1 -0.1 4.4 5.5 1.6 4.6 3.4"
                ),
            },
            [("x̄₁", "groups/0/mean", "0.75"), ("x̄₂", "groups/1/mean", "2.33"), ("t", "t", "1.8608")],
        ),
    ]


def _budgets() -> list[Example]:
    def bounded(name: str, value: str, half_width: str, **more: object) -> dict[str, object]:
        return {"name": name, "value": value, "half_width": half_width, "distribution": "rectangular", **more}

    end_gauge = [
        {"name": "l", "value": "50000623", "u": "25", "dof": 18},
        {"name": "d", "value": "215", "u": "5.8", "dof": 24},
        {"name": "d_1", "value": "0", "u": "3.9", "dof": 5},
        {"name": "d_2", "value": "0", "u": "6.7", "dof": 8},
        {"name": "θ", "value": "-0.1", "u": "0.2"},
        bounded("Δ", "0", "0.5", distribution="arcsine"),
        bounded("α", "11.5e-6", "2e-6"),
        bounded("δα", "0", "1e-6", dof=50),
        bounded("δθ", "0", "0.05", dof=2),
    ]
    cadmium = [{"name": "m", "value": "100.28", "u": "0.05"}, bounded("P", "0.9999", "0.0001")]
    cadmium.append({"name": "V", "value": "100", "u": "0.07"})
    return [
        Example(
            _("GUM (JCGM 100), example H.1 (end gauge)"),
            {
                "kind": "budget",
                "model": "l + d + d_1 + d_2 - l*(δα*(θ + Δ) + α*δθ)",
                "inputs": end_gauge,
                "coverage": {"p": "0.99"},
            },
            [("l", "value", "50000838"), ("u_c", "u_c", "32"), ("k", "k", "2.92")],
        ),
        Example(
            _("Eurachem/CITAC guide QUAM (2012), example A1 (cadmium standard)"),
            {"kind": "budget", "model": "1000*m*P/V", "inputs": cadmium, "coverage": {"k": 2}},
            [("c", "value", "1002.7"), ("u_c", "u_c", "0.9")],
        ),
    ]


def _further_budgets() -> list[Example]:
    observed = {
        "V": "5.007 4.994 5.005 4.990 4.999",
        "I": "0.019663 0.019639 0.019640 0.019685 0.019678",
        "φ": "1.0456 1.0438 1.0468 1.0428 1.0433",
    }
    return [
        Example(
            _("GUM (JCGM 100), example H.2 (resistance from simultaneous observations)"),
            {
                "kind": "budget",
                "model": "V/I*cos(φ)",
                "inputs": [{"name": name, "observations": text.split()} for name, text in observed.items()],
                "simultaneous": [list(observed)],
            },
            [("R", "value", "127.732"), ("u_c", "u_c", "0.071")],
        ),
        Example(
            # Published as 2.00 and ±3.88; the third digit depends on the random numbers.
            _("JCGM 101, example 9.2.3 (Monte Carlo), to two digits"),
            {
                "kind": "budget",
                "model": "a + b + c + d",
                "inputs": [{"name": name, "value": 0, "u": 1, "distribution": "rectangular"} for name in "abcd"],
                "monte_carlo": {},
            },
            [("u", "monte_carlo/u", "2.0"), ("y₁", "monte_carlo/low", "-3.9"), ("y₂", "monte_carlo/high", "3.9")],
        ),
    ]


def _sampling() -> list[Example]:
    # The standard leaves the first laboratory out, as an outlier.
    rows = [{"path": [group["label"]], "value": value} for group in _groups(_CREOSOTE)[1:] for value in group["values"]]
    return [
        Example(
            _("EN 932-6, the factor of the critical range, with invented results and s = 1"),
            {"kind": "critical_range", "values": [1, 2, 3], "s": 1},
            [("f(3)", "critical_range", "3.3")],
        ),
        Example(
            _("EN 932-6, the factor of a limit, with invented components whose squares add up to 1"),
            {"kind": "sampling_precision", "s_r": "0.3", "s_L": "0.7", "s_SRL": "0.4", "s_SRB": "0.5", "s_S": "0.1"},
            [("R₂", "R2", "2.8")],
        ),
        Example(
            _("ISO 5725-2, example 3 (creosote oil), level 4, as a nested design of one factor"),
            {"kind": "nested", "factors": ["laboratory"], "rows": rows},
            [("x̄", "mean", "15.59"), ("S_r", "s_r", "0.337"), ("S_R", "s_total", "0.579")],
        ),
    ]


def _characteristics() -> list[Example]:
    rounds = "81 83 10 31 | 73 75 7 36 | 264 269 8 32 | 210 213 10 35 | 110 112 7 36 | 140 144 11 34"
    keys = ("assigned", "result", "s_R_percent", "labs")
    tests = [dict(zip(keys, row.split(), strict=True)) for row in rounds.split("|")]
    yields = zip(product((-1, 1), repeat=3), (60, 72, 54, 68, 52, 83, 45, 80), strict=True)
    runs = [{"levels": levels, "value": value} for levels, value in yields]
    signals = [3060, 3522, 3707, 4280, 5058, 5510, 5703, 6205, 7156, 7178]
    return [
        Example(
            _("Miller and Miller, a mean against a known value"),
            {
                "kind": "trueness",
                "values": ["50.4", "50.7", "49.1", "49.0", "51.1"],
                "reference": {"value": 50, "u": 0},
            },
            [("x̄", "mean", "50.06"), ("s", "s", "0.956"), ("k = t(4)", "k", "2.78")],
        ),
        Example(
            _("Nordtest TR 537, ammonium in water"),
            {"kind": "top_down", "u_Rw_percent": "1.67", "proficiency_tests": tests},
            [
                ("u_ref, %", "u_reference_percent", "1.52"),
                ("u_c, %", "u_c_percent", "3.20"),
                ("U, %", "U_percent", "6.4"),
            ],
        ),
        Example(
            _("DIN 32645, the example of a calibration line"),
            {"kind": "calibration", "alpha": "0.01", "x": [f"{5 * step}e-2" for step in range(1, 11)], "y": signals},
            [
                ("x_NG", "decision_limit", "0.07"),
                ("x_EG", "detection_limit", "0.14"),
                ("x_BG", "quantification_limit", "0.212"),
            ],
        ),
        Example(
            _("Box, Hunter and Hunter, the main effects in a pilot plant"),
            {"kind": "ruggedness", "factors": ["K", "C", "T"], "runs": runs, "s": 2, "dof": 8},
            [("T", "effects/T", "23.0"), ("C", "effects/C", "-5.0"), ("K", "effects/K", "1.5")],
        ),
    ]


def _conformity() -> list[Example]:
    return [
        Example(
            _("JCGM 106, 7.3.3: the breakdown voltage of a Zener diode"),
            {"kind": "decision", "rule": "simple", "value": "-5.47", "u": "0.05", "upper": "-5.40"},
            [("p_c", "probability_of_conformity", "0.92")],
        ),
        Example(
            _("JCGM 106, 8.3.3: the decision limit for nandrolone"),
            {"kind": "decision", "rule": "guarded_rejection", "value": "2.1", "u": "0.2", "dof": 9, "upper": "2"},
            [("w", "guard_band", "0.37"), ("A", "acceptance_upper", "2.37")],
        ),
        Example(
            _("Two-stage acceptance of invented results; the figures are derived from t = 4.303, not published"),
            {"kind": "acceptance", "values": [9, 10, 11], "nominal": 10, "tolerance": 2},
            [("t·s/√n", "half_width", "2.484"), ("n", "n_required", "19")],
        ),
    ]


def _classical() -> list[Example]:
    currents = "16.0065 16.0154 15.5878 15.1454 16.1341 16.8065 15.0154 15.1587 15.9145 16.8134"
    return [
        Example(
            _("Gusinsky and others (2025), an exercise's data; the figures are derived, not published"),
            {"kind": "error_bounds", "inputs": [{"name": "I", "observations": currents.split()}]},
            [("I", "value", "15.860"), ("S", "s_mean", "0.2033"), ("t", "t", "2.262"), ("Δ", "bound", "0.460")],
        ),
        Example(
            _("GOST 8.207, two equal systematic errors at P = 0.99; k = 0.9·√2 is derived, not published"),
            {"kind": "error_bounds", "probability": "0.99", "inputs": [{"value": 0, "systematic": [1, 1]}]},
            [("k", "k", "1.2728"), ("θ", "systematic_bound", "1.8000")],
        ),
        Example(
            _("GOST 8.401, class 0.02/0.01 at a quarter of the range; the figures are derived, not published"),
            {"kind": "accuracy_class", "reading": 25, "range": [0, 100], "class": {"c": "0.02", "d": "0.01"}},
            [("δ, %", "relative_percent", "0.0500"), ("Δ", "absolute", "0.0125")],
        ),
        Example(
            _("An invented divider that a voltmeter loads; the figures are derived by Ohm's law, not published"),
            {"kind": "loading", "instrument": "voltmeter", "reading": 4, "R_meter": 2, "R_load": 1, "R_source": 1},
            [("δ, %", "error_percent", "-20.00"), ("U", "corrected", "5.000")],
        ),
        Example(
            _("A square wave on an averaging voltmeter; 2√2/π of the reading is derived, not published"),
            {"kind": "ac_voltage", "reading": 1, "detector": "average", "scale": "rms", "waveform": "square"},
            [("U", "rms", "0.9003")],
        ),
        Example(
            _("ISO 3, members of the series R10"),
            {"kind": "preferred_numbers", "designation": "R10(1...10)"},
            [("№ 1", "values/1", "1.25"), ("№ 5", "values/5", "3.15"), ("№ 8", "values/8", "6.30")],
        ),
    ]
