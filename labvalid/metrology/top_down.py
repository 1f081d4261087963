"""Uncertainty from proficiency tests and within-laboratory reproducibility, in per cent (Nordtest TR 537)."""

from fractions import Fraction
from math import fsum, hypot, sqrt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError
from labvalid.metrology.limits import Limited, compare
from labvalid.metrology.rounding import denoised
from labvalid.metrology.sample import root
from labvalid.metrology.schema import Input, NonNegative, Notice, Number, Positive, Result, overall, whole_number

RECOMMENDED_TESTS = 6
MOST_TESTS = 1000


class ProficiencyTest(Input):
    assigned: Number
    result: Number
    s_R_percent: NonNegative
    labs: Annotated[int, whole_number(1, 100_000)]

    @model_validator(mode="after")
    def _check_assigned(self) -> Self:
        if not self.assigned:
            raise StudyError(_("An assigned value of 0 gives no bias in per cent."), "assigned")
        return self


class TopDownLimits(Input):
    u_c_percent: Positive | None = None
    U_percent: Positive | None = None


class TopDownStudy(Input):
    kind: Literal["top_down"] = "top_down"
    u_Rw_percent: Positive
    proficiency_tests: Annotated[tuple[ProficiencyTest, ...], Field(min_length=1, max_length=MOST_TESTS)]
    limits: TopDownLimits = TopDownLimits()


class TopDownResult(Result, Limited):
    kind: Literal["top_down"]
    biases_percent: tuple[float, ...]
    rms_bias_percent: float
    u_reference_percent: float
    u_bias_percent: float
    u_Rw_percent: float
    u_c_percent: float
    U_percent: float


def evaluate_top_down(study: TopDownStudy) -> TopDownResult:
    tests = study.proficiency_tests
    biases = [100 * (Fraction(test.result) / Fraction(test.assigned) - 1) for test in tests]
    rms = root(sum((bias**2 for bias in biases), Fraction(0)) / len(tests))
    u_reference = fsum(float(test.s_R_percent) / sqrt(test.labs) for test in tests) / len(tests)
    u_bias = hypot(rms, u_reference)
    u_c = hypot(u_bias, float(study.u_Rw_percent))
    # Of a reference of 100, as these are per cent already.
    comparisons = compare(
        study.limits, {"u_c": Fraction(denoised(u_c)) ** 2, "U": Fraction(denoised(2 * u_c)) ** 2}, Fraction(100)
    )
    few = Notice(code="few_tests", message=_("At least six proficiency tests are recommended for a reliable bias."))
    return TopDownResult(
        kind=study.kind,
        biases_percent=tuple(map(float, biases)),
        rms_bias_percent=rms,
        u_reference_percent=u_reference,
        u_bias_percent=u_bias,
        u_Rw_percent=float(study.u_Rw_percent),
        u_c_percent=u_c,
        U_percent=2 * u_c,
        **Limited.by(comparisons),
        verdict=overall(each.verdict for each in comparisons),
        warnings=(few,) if len(tests) < RECOMMENDED_TESTS else (),
    )


def _examples() -> list[Example]:
    rounds = "81 83 10 31 | 73 75 7 36 | 264 269 8 32 | 210 213 10 35 | 110 112 7 36 | 140 144 11 34"
    keys = ("assigned", "result", "s_R_percent", "labs")
    tests = [dict(zip(keys, row.split(), strict=True)) for row in rounds.split("|")]
    return [
        Example(
            _("Nordtest TR 537, ammonium in water"),
            {"kind": "top_down", "u_Rw_percent": "1.67", "proficiency_tests": tests},
            [
                ("u_ref, %", "u_reference_percent", "1.52"),
                ("u_c, %", "u_c_percent", "3.20"),
                ("U, %", "U_percent", "6.4"),
            ],
        ),
    ]


CALCULATION = Calculation(TopDownStudy, TopDownResult, evaluate_top_down, _examples)
