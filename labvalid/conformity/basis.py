"""What a statement takes from a protocol: its range, and U and S_r at each level."""

from math import floor
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from labvalid.conformity.models import Statement
from labvalid.conformity.records import Basis, ProtocolReference, Uncertainty
from labvalid.documents.models import ONCE_APPROVED, Status
from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.numbers import canonical, read_number
from labvalid.metrology.precision import LevelResult
from labvalid.metrology.rounding import denoised
from labvalid.protocols.models import Contradiction, Protocol
from labvalid.protocols.snapshot import stored_snapshot
from labvalid.protocols.standing import objections_to
from labvalid.studies.evaluation import laboratory_rounding
from labvalid.studies.inputs import LINKED
from labvalid.studies.kind import PRECISION_KINDS
from labvalid.studies.records import StudyRecord, level_result
from labvalid.validations.assessment.scatter import determinations_covered
from labvalid.validations.models import Conclusion
from labvalid.validations.records import Dossier, LevelSources
from labvalid.web.text import mentions, same_unit, same_words

# Three standard deviations, or Student's t for 95 % and three degrees of freedom, stay below it.
_MOST_USUAL_K = 3.5


def current_protocols(method: int | None = None) -> QuerySet[Protocol]:
    """Gives each method's latest protocol in force, if that found it fit and no later one speaks against it."""
    contradicted = Contradiction.objects.filter(reviewed=False).values("protocol")
    return latest_protocols(method).filter(conclusion=Conclusion.FIT).exclude(pk__in=contradicted)


def latest_protocols(method: int | None = None) -> QuerySet[Protocol]:
    """Gives each method's latest protocol in force.

    A revision counts from its first edition: correcting an old protocol must not outrank a newer finding.
    """
    in_force = Protocol.objects.filter(status=Status.APPROVED, **({"validation__method": method} if method else {}))
    first = Protocol.objects.filter(
        validation__number=OuterRef("number"), validation__revision=1, approved_at__isnull=False
    )
    newest_first = [Subquery(first.values(column)[:1]).desc() for column in ("approved_at", "pk")]
    ranked = in_force.annotate(rank=Window(RowNumber(), partition_by="validation__method", order_by=newest_first))
    return Protocol.objects.filter(pk__in=ranked.filter(rank=1).values("pk"))


def basis_of(statement: Statement) -> Basis:
    protocol = statement.protocol and reference_to(statement.protocol)
    found: dict[str, Any] = {"protocol": protocol, "rounding": laboratory_rounding()}
    if statement.other_method:
        found |= _named_protocol(statement)
    if statement.protocol:
        found["pending_unfit"] = _pending_unfit(statement.protocol)
    unusual = bool(statement.expanded) and read_number(statement.k) > _MOST_USUAL_K
    return Basis.model_validate(vars(statement) | found | {"has_unusual_k": unusual})


def _pending_unfit(protocol: Protocol) -> str:
    pending = Protocol.objects.filter(status=Status.SIGNING, conclusion=Conclusion.UNFIT)
    for pk, designation in pending.values_list("pk", "validation__method__designation"):
        if same_words(designation, protocol.validation.method.designation):
            return str(pending.get(pk=pk))
    return ""


def _named_protocol(statement: Statement) -> dict[str, Any]:
    """Gives the fields of `Basis` on this laboratory's own protocol of the method that was typed by name."""
    approved = Protocol.objects.filter(status__in=ONCE_APPROVED)
    known = approved.order_by().values_list("validation__method", "validation__method__designation").distinct()
    methods = [method for method, designation in known if mentions(statement.other_method, designation)]
    if not methods:
        return {}
    newest_first = approved.filter(validation__method__in=methods).order_by("-approved_at", "-pk")
    latest = list(newest_first.filter(pk__in=latest_protocols().values("pk")))
    if unfit := next((each for each in latest if each.conclusion == Conclusion.UNFIT), None):
        return {"found_unfit_by": str(unfit)}
    protocol = latest[0] if latest else newest_first[0]
    reference = reference_to(protocol)
    return {
        "set_aside": str(protocol),
        "set_aside_doubts": protocol.doubts if latest else [protocol.not_in_force_text],
        "set_aside_protocol": reference if same_unit(reference.unit, statement.specification.unit) else None,
    }


def reference_to(protocol: Protocol) -> ProtocolReference:
    dossier = stored_snapshot(protocol).dossier
    method = dossier.method
    low, high = _span_of_readings(dossier)
    return ProtocolReference(
        number=protocol.number,
        revision=protocol.revision,
        sha256=protocol.sha256,
        approved_on=timezone.localdate(protocol.approved_at),
        method=protocol.title,
        measurand=method.measurand,
        unit=method.unit,
        determinations=method.determinations,
        low=method.range_low or ("" if method.range_high else low),
        high=method.range_high or ("" if method.range_low else high),
        review_overdue=protocol.is_overdue,
        levels=level_uncertainties(dossier),
        scatter=method.scatter,
        reservations=tuple(each for each in dossier.reservations if each.about_uncertainty),
        objections=tuple(objections_to(protocol)),
    )


def level_uncertainties(dossier: Dossier) -> tuple[Uncertainty, ...]:
    return tuple(found for sources in dossier.levels if (found := _uncertainty(dossier, sources)))


def _span_of_readings(dossier: Dossier) -> tuple[str, str]:
    counted = [
        number
        for study in dossier.studies
        if study.kind in PRECISION_KINDS
        for series in study.series
        if (level := level_result(study, series.level))
        and any(group.counts and group.label == series.label for group in level.groups)
        for number in series.numbers
    ]
    return (canonical(str(min(counted))), canonical(str(max(counted)))) if counted else ("", "")


def as_text(figure: float) -> str:
    return canonical(str(denoised(figure).normalize()))


def _uncertainty(dossier: Dossier, sources: LevelSources) -> Uncertainty | None:
    study = dossier.study(sources.uncertainty)
    precision = level_result(dossier.study(sources.repeatability), sources.level)
    covered = determinations_covered(dossier, sources)
    if between := level_result(study, sources.level):
        # S_R is that of single results, and holds S_r only where the same study showed it.
        figures = {"origin": "reproducibility", "expanded": between.U, "k": 2.0}
        centre, repeatability = between.mean, _repeatability(precision, in_u=between.s_r is not None)
    elif study and isinstance(budget := study.result, BudgetResult):
        figures, centre = _of_budget(budget), precision.mean if precision else budget.value
        linked = _linked_repeatability(study, budget, precision)
        repeatability = _repeatability(precision, in_u=bool(linked), with_dof=linked == "s_r")
    else:
        return None
    if not figures["expanded"]:
        return None
    if covered > 1:  # Averaging has already been counted in it.
        repeatability = _repeatability(precision, in_u=False, with_dof=True)
    texts = {name: as_text(each) if isinstance(each, float) else each for name, each in figures.items()}
    return Uncertainty.model_validate(
        texts | {"level": sources.level, "centre": centre, "repeatability": repeatability, "determinations": covered}
    )


def _of_budget(budget: BudgetResult) -> dict[str, Any]:
    if budget.report == "monte_carlo" and (run := budget.monte_carlo):
        return {"origin": "monte_carlo", "expanded": run.U, "k": run.U / run.u if run.u else 2.0}
    # Where the protocol took k from Student's t, so do the guard band and the probability.
    dof = str(floor(denoised(budget.dof))) if budget.p and budget.dof and budget.dof < 1e9 else ""
    return {"origin": "budget", "expanded": budget.U, "k": budget.k, "dof": dof}


def _linked_repeatability(study: StudyRecord, budget: BudgetResult, precision: LevelResult | None) -> str:
    """`s_r` or `s_I`, if the budget surely holds all of S_r² as a term of its own."""
    if budget.report != "budget" or not (precision and precision.s_r):
        return ""
    correlated = {name for first, second, _coefficient in budget.correlations for name in (first, second)}
    for entered, row in zip(study.inputs, budget.inputs, strict=True):
        holds_it = denoised(abs(row.contribution)) >= denoised(precision.s_r)
        if entered.known_as in LINKED and row.name not in correlated and holds_it:
            return entered.known_as
    return ""


def _repeatability(precision: LevelResult | None, *, in_u: bool, with_dof: bool = False) -> dict[str, Any] | None:
    if not (precision and precision.s_r):
        return None
    degrees = precision.dof_of("s_r")
    dof = {"dof": as_text(degrees)} if with_dof and degrees else {}
    # Where S_r is only the resolution's d/√12, every determination has the same rounding error, and it stays.
    return {"s_r": as_text(precision.s_r), "in_u": in_u and not precision.resolution_floor, **dof}
