"""Verifying the precision that a standard or a manufacturer states (CLSI EP15-A3; ISO 5725-6)."""

from decimal import Decimal
from fractions import Fraction
from math import floor, sqrt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example, example_groups
from labvalid.metrology.critical import chi_square
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.horwitz import Horwitz, HorwitzResult, horwitz_ratios
from labvalid.metrology.limits import PERCENT, Limited, compare_figures, zero_reference_warnings
from labvalid.metrology.outliers import Groups
from labvalid.metrology.precision.components import Components, effective_size, plain_components, satterthwaite
from labvalid.metrology.precision.result import GroupResult, GroupStatus
from labvalid.metrology.precision.study import Group, PrecisionFigures, by_level, check_labels
from labvalid.metrology.precision.warnings import at_level, no_spread_text, single_results_text
from labvalid.metrology.resolution import resolution_floor_warning, resolution_variance
from labvalid.metrology.rounding import denoised
from labvalid.metrology.sample import Sample, root
from labvalid.metrology.schema import (
    Input,
    Notice,
    Number,
    Output,
    Positive,
    Result,
    Verdict,
    check_significance_level,
    notices,
    overall,
)

LIMIT_FACTOR = Fraction("2.8")
"""The ratio of a stated r or R to its standard deviation."""
WEAK_BELOW = 10
"""With fewer degrees of freedom, a deviation well above the claim still passes."""


class Claims(PrecisionFigures):
    """A stated repeatability, and perhaps a total deviation, each in one of its forms."""

    @model_validator(mode="after")
    def _check_forms(self) -> Self:
        for keys in (self.repeatability_keys, self.total_keys):
            if len(keys) > 1:
                raise StudyError(_("These state the same thing: %(names)s. Keep one.") % {"names": ", ".join(keys)})
        if self.total_keys and not self.repeatability_keys:
            raise StudyError(_("The stated total deviation can be tested only with the stated repeatability."))
        return self

    @property
    def repeatability_keys(self) -> list[str]:
        return [key for key, value in self if value and key.removesuffix(PERCENT) in ("s_r", "r")]

    @property
    def total_keys(self) -> list[str]:
        return [key for key, value in self if value and key not in self.repeatability_keys]

    def deviation(self, key: str, mean: Fraction) -> Fraction:
        """Returns a claim as a standard deviation in the results' unit."""
        stated = Fraction(getattr(self, key)) * (abs(mean) / 100 if key.endswith(PERCENT) else 1)
        return stated if key.startswith("s_") else stated / LIMIT_FACTOR


class VerificationLimits(Input):
    horrat_r: Positive | None = None
    horrat_R: Positive | None = None


class VerificationStudy(Input):
    kind: Literal["verification"] = "verification"
    design: Literal["within", "interlaboratory"] = "within"
    groups: Annotated[tuple[Group, ...], Field(min_length=1)]
    resolution: Positive | None = None
    claims: Claims = Claims()
    level_claims: dict[str, Claims] = {}
    alpha: Number = Decimal("0.05")
    horwitz: Horwitz | None = None
    limits: VerificationLimits = VerificationLimits()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_labels(self.groups)
        check_significance_level(self.alpha)
        levels = by_level(self.groups)
        for level in self.level_claims:
            if level not in levels:
                message = _("Precision is stated for “%(value)s”, but no results are at that level.")
                raise StudyError(message % {"value": excerpt(level)}, self.place_of_claims(level))
        for place in (None, *self.level_claims) if self.design == "interlaboratory" else ():
            if self.claims_at(place).s_I or self.claims_at(place).s_I_percent:
                message = _("Results of several laboratories give S_R, and cannot verify a stated s_I.")
                raise StudyError(message, self.place_of_claims(place))
        if not self.horwitz and (self.limits.horrat_r or self.limits.horrat_R):
            raise StudyError(_("A limit on HorRat needs the mass fraction of the results' unit."), "horwitz")
        if not (self.horwitz or self.levels_with_claims):
            raise StudyError(_("Give the stated precision, or a mass fraction for Horwitz's equation."), "claims")
        return self

    def claims_at(self, level: str | None) -> Claims:
        return self.level_claims.get(level or "", self.claims)

    def place_of_claims(self, level: str | None) -> str:
        return f"level_claims/{excerpt(level)}" if level in self.level_claims else "claims"

    @property
    def levels_with_claims(self) -> int:
        return sum(bool(self.claims_at(level).repeatability_keys) for level in by_level(self.groups))


class ClaimTest(Output):
    """The chi-square test of an observed deviation against a stated one."""

    claim: float
    dof: int
    factor: float
    limit: float
    verdict: Verdict


class VerifiedLevel(Limited):
    level: str | None
    groups: tuple[GroupResult, ...]
    n: int
    mean: float | None
    s_r: float | None
    s_I: float | None
    s_R: float | None
    repeatability: ClaimTest | None
    total: ClaimTest | None
    horwitz: HorwitzResult | None
    verdict: Verdict

    @property
    def s_total(self) -> float | None:
        return self.s_R if self.s_I is None else self.s_I

    @property
    def passed_above_claim(self) -> list[ClaimTest]:
        """The tests that passed only by the allowance for chance."""
        pairs = ((self.repeatability, self.s_r), (self.total, self.s_total))
        return [
            test for test, s in pairs if test and test.verdict == "pass" and denoised(s or 0) > denoised(test.claim)
        ]


class VerificationResult(Result):
    kind: Literal["verification"]
    design: Literal["within", "interlaboratory"]
    alpha: float
    """The significance level of each test, after it was shared among the levels."""
    levels: tuple[VerifiedLevel, ...]


def evaluate_verification(study: VerificationStudy) -> VerificationResult:
    """Tests each level's deviations against the claims. It removes no outlier, as it must not improve itself."""
    alpha = float(study.alpha) / max(1, study.levels_with_claims)
    evaluated = [_evaluate_level(study, level, groups, alpha) for level, groups in by_level(study.groups).items()]
    return VerificationResult(
        kind=study.kind,
        design=study.design,
        alpha=alpha,
        levels=tuple(level for level, _found in evaluated),
        verdict=overall(level.verdict for level, _found in evaluated),
        warnings=tuple(at_level(level.level, each) for level, found in evaluated for each in found),
    )


def _evaluate_level(
    study: VerificationStudy, level: str | None, groups: list[Group], alpha: float
) -> tuple[VerifiedLevel, list[Notice]]:
    samples = {group.label: Sample.of(group.values) for group in groups}
    usable = {group.label: samples[group.label] for group in groups if not group.excluded}
    usable = {label: sample for label, sample in usable.items() if sample.n > 1} or usable
    found, claims = plain_components(usable, resolution_variance(study.resolution)), study.claims_at(level)
    s_r, total = (None if square is None else root(square) for square in (found.repeatability, found.total))
    try:
        tests = _tests(claims, usable, found, alpha)
    except StudyError as error:
        raise StudyError(error.message, study.place_of_claims(level)) from None
    horwitz = (
        horwitz_ratios(study.horwitz, found.mean, s_r, total) if study.horwitz and found.mean is not None else None
    )
    comparisons = compare_figures(study.limits, dict(horwitz) if horwitz and not found.without_spread else {})
    checks = {name: test.verdict if test else "not_evaluated" for name, test in tests.items()}
    checks |= {each.name: each.verdict for each in comparisons}
    result = VerifiedLevel(
        level=level,
        groups=tuple(_summary(group, samples[group.label], usable) for group in groups),
        n=sum(sample.n for sample in usable.values()),
        mean=None if found.mean is None else float(found.mean),
        s_r=s_r,
        s_I=total if study.design == "within" else None,
        s_R=None if study.design == "within" else total,
        repeatability=tests.get("repeatability"),
        total=tests.get("total"),
        horwitz=horwitz,
        comparisons=comparisons,
        checks=checks,
        verdict=overall(checks.values()),
    )
    return result, [*_warnings(result, claims, found), *zero_reference_warnings(claims, found.mean)]


def _tests(claims: Claims, groups: Groups, found: Components, alpha: float) -> dict[str, ClaimTest | None]:
    """Returns the test of each claim that is made, or `None` where the data cannot give it."""
    keys = dict(zip(("repeatability", "total"), claims.repeatability_keys + claims.total_keys, strict=False))
    tests: dict[str, ClaimTest | None] = dict.fromkeys(keys)
    stated = {name: claims.deviation(key, found.mean or Fraction(0)) for name, key in keys.items()}
    if not (stated and all(stated.values())):
        return tests
    if stated.get("total", stated["repeatability"]) < stated["repeatability"]:
        raise StudyError(_("The stated total deviation is below the stated repeatability, which is a part of it."))

    def test(name: str, observed: Fraction, dof: int) -> ClaimTest:
        factor = sqrt(chi_square(1 - alpha, dof) / dof)
        limit = float(stated[name]) * factor
        verdict: Verdict = "pass" if denoised(root(observed)) <= denoised(limit) else "fail"
        verdict = "not_evaluated" if found.without_spread else verdict
        return ClaimTest(claim=float(stated[name]), dof=dof, factor=factor, limit=limit, verdict=verdict)

    within_dof = sum(sample.n - 1 for sample in groups.values())
    if found.repeatability is not None:
        tests["repeatability"] = test("repeatability", found.repeatability, within_dof)
    if found.total is not None and "total" in stated:
        # EP15 takes the degrees of freedom from the claims, so that the data do not set their own limit.
        within = stated["repeatability"] ** 2 * (1 - 1 / effective_size(groups))
        dof = satterthwaite((stated["total"] ** 2 - within, len(groups) - 1), (within, within_dof))
        tests["total"] = test("total", found.total, floor(dof + Fraction(1, 2)))
    return tests


def _summary(group: Group, sample: Sample, usable: Groups) -> GroupResult:
    status: GroupStatus = "excluded" if group.excluded else "used" if group.label in usable else "single_result"
    return GroupResult(label=group.label, n=sample.n, mean=float(sample.mean), s=sample.s, status=status)


def _warnings(level: VerifiedLevel, claims: Claims, found: Components) -> tuple[Notice, ...]:
    messages = {}
    if single := [group.label for group in level.groups if group.status == "single_result"]:
        messages["single_result"] = single_results_text(single)
    if found.floored:
        messages["resolution_floor"] = resolution_floor_warning().message
    if found.without_spread:
        messages["zero_variance"] = no_spread_text()
    if level.passed_above_claim:
        messages["above_claim"] = _("The scatter is above the stated one, but by no more than chance explains.")
    if level.repeatability and level.repeatability.dof < WEAK_BELOW:
        messages["weak_test"] = _(
            "With under ten degrees of freedom the test is mild: a repeatability well above the stated one would pass."
        )
    if level.total and level.s_I is not None and not (claims.s_I or claims.s_I_percent):
        messages["one_laboratory"] = _(
            "One laboratory's scatter was held against a reproducibility. It must pass, but that does not verify it."
        )
    return notices(messages)


FERRITIN = "140 139 138 138 140|140 143 141 143 137|140 138 136 141 136|141 144 142 143 144|139 140 141 138 141"
"""The example of CLSI EP15: five results in µg/L on each of five days."""


def _examples() -> list[Example]:
    return [
        Example(
            _("CLSI EP15, ferritin; figures of the R package CLSIEP15"),
            {"kind": "verification", "claims": {"s_r": "0.43", "s_I": "0.7"}, "groups": example_groups(FERRITIN)},
            [
                ("S_r", "levels/0/s_r", "1.777639"),
                ("s_I", "levels/0/s_I", "2.387467"),
                ("F_r", "levels/0/repeatability/factor", "1.253205"),
                ("ν_I", "levels/0/total/dof", "8"),
            ],
        )
    ]


CALCULATION = Calculation(VerificationStudy, VerificationResult, evaluate_verification, _examples)
