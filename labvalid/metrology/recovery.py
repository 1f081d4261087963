"""Recovery: how much of a known addition the method finds again (Eurachem; Nordtest TR 537)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Calculation, Example
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.limits import Limited, compare_figures
from labvalid.metrology.numbers import read_non_negative
from labvalid.metrology.precision.warnings import at_level
from labvalid.metrology.sample import Sample, fine_root, root
from labvalid.metrology.schema import (
    Input,
    Label,
    NonNegative,
    Notice,
    Number,
    Positive,
    Result,
    Verdict,
    first_repeated,
    notices,
    overall,
)


class Spike(Input):
    """One addition, with the results on the sample that took it."""

    label: Label
    added: Positive
    u_added: NonNegative | None = None
    values: Annotated[tuple[Number, ...], Field(min_length=2)]
    unspiked: tuple[Number, ...] = ()
    """The results on the same sample without the addition. With none, it holds no analyte."""


class RecoveryLimits(Input):
    recovery_lower_percent: Positive | None = None
    recovery_upper_percent: Positive | None = None
    rsd_percent: Positive | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        lower, upper = self.recovery_lower_percent, self.recovery_upper_percent
        if lower and upper and lower > upper:
            message = _("The least recovery, %(lower)s, is above the greatest, %(upper)s.")
            raise StudyError(message % {"lower": lower, "upper": upper})
        return self


class RecoveryStudy(Input):
    kind: Literal["recovery"] = "recovery"
    groups: Annotated[tuple[Spike, ...], Field(min_length=1)]
    limits: RecoveryLimits = RecoveryLimits()
    level_limits: dict[str, RecoveryLimits] = {}

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        labels = [spike.label for spike in self.groups]
        if (index := first_repeated(labels)) is not None:
            message = _("“%(value)s” is already listed.")
            raise StudyError(message % {"value": excerpt(labels[index])}, f"groups/{index}/label")
        for label in self.level_limits.keys() - set(labels):
            message = _("“%(value)s” has limits, but no group is at that level.")
            raise StudyError(message % {"value": excerpt(label)}, f"level_limits/{excerpt(label)}")
        return self


class SpikeResult(Limited):
    label: str
    added: float
    n: int
    mean: float
    s: float
    rsd_percent: float | None
    mean_unspiked: float | None
    recovery_percent: float
    u_recovery_percent: float
    significant: bool
    verdict: Verdict


class RecoveryResult(Result):
    kind: Literal["recovery"]
    levels: tuple[SpikeResult, ...]
    mean_recovery_percent: float
    rms_bias_percent: float


def spikes_from(rows: Iterable[tuple[str, Sequence[str]]]) -> list[dict[str, Any]]:
    """Returns a study's `groups` from rows of results on one sample, each with what was added.

    Rows with the same addition are one spike, and those with 0 are the sample as it is.
    """
    results: dict[Decimal, list[str]] = {}
    for text, readings in rows:
        results.setdefault(read_non_negative(text), []).extend(readings)
    unspiked = results.pop(Decimal(0), [])
    for added, values in results.items():
        if len(values) == 1:
            raise StudyError(_("The addition %(value)s has one result, and needs at least two.") % {"value": added})
    spikes = [
        {"label": f"{added:f}", "added": f"{added:f}", "values": values, "unspiked": unspiked}
        for added, values in results.items()
        if values
    ]
    if not spikes:
        raise StudyError(_("Enter what was added, and at least two results on the spiked sample."))
    return spikes


def evaluate_recovery(study: RecoveryStudy) -> RecoveryResult:
    """Finds each spike's recovery and holds it against its limits. One that differs from 100 % only warns."""
    recoveries = [_recoveries(spike) for spike in study.groups]
    spikes = [
        _evaluate_spike(spike, own.mean, study.level_limits.get(spike.label, study.limits))
        for spike, own in zip(study.groups, recoveries, strict=True)
    ]
    squares = sum((each.squares + each.n * (each.mean - 100) ** 2 for each in recoveries), Fraction(0))
    return RecoveryResult(
        kind=study.kind,
        levels=tuple(spikes),
        mean_recovery_percent=float(sum(each.mean for each in recoveries) / len(spikes)),
        rms_bias_percent=root(squares / sum(each.n for each in recoveries)),
        verdict=overall(spike.verdict for spike in spikes),
        warnings=tuple(at_level(spike.label, each) for spike in spikes for each in _warnings(spike)),
    )


def _recoveries(spike: Spike) -> Sample:
    """Returns the recoveries of a spike's single results, in per cent."""
    found, scale = Sample.of(spike.values), 100 / Fraction(spike.added)
    native = Sample.of(spike.unspiked).mean if spike.unspiked else 0
    return Sample(found.n, scale * (found.mean - native), scale**2 * found.squares)


def _evaluate_spike(spike: Spike, recovery: Fraction, limits: RecoveryLimits) -> SpikeResult:
    found, native = Sample.of(spike.values), Sample.of(spike.unspiked) if spike.unspiked else None
    of_difference = found.variance / found.n
    if native:
        of_difference += (native if native.n > 1 else found).variance / native.n
    variance = (100**2 * of_difference + (recovery * Fraction(spike.u_added or 0)) ** 2) / Fraction(spike.added) ** 2
    rsd = 100 * fine_root(found.variance) / abs(found.mean) if found.mean else None
    figures = {"recovery_lower_percent": recovery, "recovery_upper_percent": recovery, "rsd_percent": rsd or None}
    comparisons = compare_figures(limits, figures)
    return SpikeResult(
        label=spike.label,
        added=float(spike.added),
        n=found.n,
        mean=float(found.mean),
        s=root(found.variance),
        rsd_percent=None if rsd is None else float(rsd),
        mean_unspiked=float(native.mean) if native else None,
        recovery_percent=float(recovery),
        u_recovery_percent=root(variance),
        significant=(recovery - 100) ** 2 > 4 * variance,
        verdict=overall(each.verdict for each in comparisons),
        **Limited.by(comparisons),
    )


def _warnings(spike: SpikeResult) -> tuple[Notice, ...]:
    messages = {}
    if spike.significant:
        messages["recovery_significant"] = _(
            "The recovery differs from the whole addition by more than twice its uncertainty. Correct results for it, "
            "or allow for it in U."
        )
    if spike.mean_unspiked is not None and spike.added < spike.mean_unspiked:
        messages["small_spike"] = _("Less was added than the sample already holds, so the recovery is poorly known.")
    if not spike.s:
        messages["zero_variance"] = _("The results are identical, so they show no scatter. Record more digits.")
    return notices(messages)


def _examples() -> list[Example]:
    spike = {"label": "1", "added": 100, "values": [95, 98, 97, 96, 99, 96]}
    figures = [("RMS", "rms_bias_percent", "3.44")]
    return [Example(_("Nordtest TR 537, six recoveries"), {"kind": "recovery", "groups": [spike]}, figures)]


CALCULATION = Calculation(RecoveryStudy, RecoveryResult, evaluate_recovery, _examples)
