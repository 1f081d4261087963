"""An example for each calculator. The manual works through the same ones."""

from django.utils.translation import gettext as _

from labvalid.studies.example import Example, example_measurand, example_rows
from labvalid.studies.kinds.budget.starters import starters


def example_of(kind: str) -> Example:
    flash_point = starters()["flash_point"]
    known = [
        {"estimate": "62.0", "amount": "0.4", "k": "2"},
        {"estimate": "99.8", "amount": "0.5"},
        {"known_as": "u", "amount": "0.6"},
    ]
    varied = [_("Heating rate"), _("Stirring"), _("Sample volume"), _("Flame size"), _("Starting temperature")]
    return {
        "repeatability": Example(
            example_measurand("°C", s_r="0.6"),
            rows=example_rows("61.5 62.0 62.5 | 62.0 62.5 63.0 | 61.0 61.5 62.0 | 62.5 62.0 63.0 | 61.5 62.5 62.0"),
        ),
        "interlaboratory": Example(
            example_measurand("°C", s_R="2"), rows=example_rows("59 61 | 60 62 | 61 63 | 62 64 | 63 65")
        ),
        "robustness": Example(
            example_measurand("°C"),
            {"subject": _("Operator")},
            example_rows("A 61 62 63 62 62 | B 62 63 64 62 64", ["label"]),
        ),
        "budget": Example(
            example_measurand("°C", U="1.5"),
            {"model": flash_point.model, "symbol": flash_point.symbol, "monte_carlo": "check"},
            inputs=[row | figures for row, figures in zip(flash_point.inputs, known, strict=True)],
        ),
        "nested": Example(
            example_measurand("%", s_I="2"),
            {"nesting": _("day; run")},
            example_rows(
                "1 1 20 21 | 1 2 22 23 | 2 1 23 24 | 2 2 24 25 | 3 1 21 22 | 3 2 21 22", ["factor_1", "factor_2"]
            ),
        ),
        "critical_range": Example(example_measurand("%"), {"s": "0.1"}, example_rows("10.10 10.38 10.21")),
        "sampling": Example(
            example_measurand("%"),
            {"s_r": "0.3", "s_SRL": "0.4", "s_L": "0.4", "s_SRB": "0.8", "s_S": "1.0"}
            | {"first": "12.1", "second": "13.3", "compared_under": "r1"},
        ),
        "trueness": Example(
            example_measurand("°C", bias="2"),
            {"reference": "53.0", "reference_U": "0.8"},
            example_rows("52.0 53.0 | 52.0 53.0 | 52.5 52.5"),
        ),
        "top_down": Example(
            example_measurand("", _("Nordtest TR 537, ammonium"), U="10"),
            {"u_Rw": "1.67"},
            example_rows("81 83 10 31 | 73 75 7 36 | 264 269 8 32 | 210 213 10 35 | 110 112 7 36 | 140 144 11 34"),
        ),
        "calibration": Example(
            example_measurand("", _("DIN 32645, its example"), detection_limit="0.2"),
            {"alpha": "0.01"},
            example_rows(
                "0.05 3060 | 0.10 3522 | 0.15 3707 | 0.20 4280 | 0.25 5058 | 0.30 5510 | 0.35 5703 | 0.40 6205 "
                "| 0.45 7156 | 0.50 7178",
                ["label"],
            ),
        ),
        "ruggedness": Example(
            example_measurand("°C"),
            {"varied": "\n".join(varied), "s": "0.4", "dof": "20"},
            example_rows("63.0 | 62.8 | 61.2 | 61.0 | 61.4 | 61.2 | 62.6 | 62.8"),
        ),
        "error_bounds": Example(
            example_measurand(_("V"), permissible="0.15"),
            {"symbol": "U", "systematic": "U; 0.05; 0.03"},
            example_rows("U 20.1 20.2 20.0 20.1 20.2 20.0", ["label"]),
        ),
        "decision": Example(
            example_measurand("°C"),
            {"readings": "57.2", "expanded": "2.4", "lower": "55", "rule": "guarded_acceptance"},
        ),
        "acceptance": Example(
            example_measurand(_("mm")), {"readings": "19.6; 20.5; 20.1; 19.7; 20.6", "lower": "19", "upper": "21"}
        ),
        "accuracy_class": Example(
            example_measurand(_("A")),
            {"reading": "12", "range_low": "-30", "range_high": "30", "accuracy": "1.5", "electrical": "yes"},
        ),
        "loading": Example(example_measurand(""), {"circuit": "R_V", "U": "12", "I": "0.12", "R_V": "3000"}),
        "ac_voltage": Example(
            example_measurand(_("V")),
            {"reading": "6", "detector": "peak", "coupling": "closed", "waveform": "pulse", "duty_cycle": "0.2"},
        ),
        "preferred_numbers": Example(options={"designation": "R5(1...6.3); R10(6.3...20)"}),
    }[kind]
