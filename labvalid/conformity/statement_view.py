"""A statement's snapshot arranged for reading, on screen and in the PDF. It words figures, and computes none."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labvalid.conformity import sentences
from labvalid.conformity.cautions import inherited_cautions, otherwise_texts, quantity_text, sample_cautions
from labvalid.conformity.diagram import diagrams
from labvalid.conformity.models import Rule, Verdict
from labvalid.conformity.models.specifications import GUARDED
from labvalid.conformity.records import ProtocolReference, SampleRecord, SpecificationRecord, Uncertainty
from labvalid.conformity.snapshots import StatementSnapshot
from labvalid.grid.summaries import SeriesRow
from labvalid.metrology.conformity.acceptance import AcceptanceResult
from labvalid.metrology.conformity.decision import DecisionResult
from labvalid.metrology.words import quoted
from labvalid.web.figures import DASH, figure, heading_in, relative_unit, typed, with_unit
from labvalid.web.filters import day

Cell = tuple[str, str]
"""Its text, and a smaller line under that."""


@dataclass(frozen=True)
class Line:
    sample: SampleRecord
    figures: list[Cell]
    reason: str
    range_check: str = ""

    @property
    def readings(self) -> str:
        return self.sample.series.readings_text

    @property
    def verdict_name(self) -> str:
        return str(Verdict(self.sample.verdict).label) if self.sample.verdict else ""

    @property
    def otherwise(self) -> list[str]:
        return otherwise_texts(self.sample)


def specification_facts(specification: SpecificationRecord) -> list[tuple[str, str]]:
    rule = specification.decision_rule
    protects = (Rule.SIMPLE if specification.is_yes_or_no else rule).protects
    edition = specification.document_edition and _("edition %(edition)s") % {"edition": specification.document_edition}
    source = (specification.document, specification.document_title, edition)
    return [
        (_("Requirement"), f"{specification.quantity}: {sentences.requirement_text(specification)}"),
        (_("Source document"), ", ".join(filter(None, source))),
        (_("Decision rule"), f"{rule.label}. {sentences.rule_text(specification)} {protects}"),
        (_("The rule is agreed with, or prescribed by"), specification.agreed_with),
    ]


@dataclass(frozen=True)
class StatementView:
    snapshot: StatementSnapshot

    @property
    def _terms(self) -> SpecificationRecord:
        return self.snapshot.specification

    @property
    def states_conformity(self) -> bool:
        return self._terms.rule != Rule.NO_STATEMENT

    @property
    def topic(self) -> str:
        """In the glossary."""
        return "acceptance" if self._terms.rule == Rule.INTERVAL else "statement"

    @property
    def facts(self) -> list[tuple[str, str]]:
        basis, protocol = self.snapshot.basis, self.snapshot.basis.protocol
        method = basis.other_method
        if protocol:
            message = _("%(method)s. Validation protocol No. %(number)s, revision %(revision)s, approved on %(day)s.")
            method = message % (protocol.model_dump() | {"day": day(protocol.approved_on)})
            if self.snapshot.quantity_confirmed:
                method += " " + quantity_text(self._terms.quantity, protocol.measurand, confirmed=True)
        return [
            (_("Customer"), self.snapshot.customer),
            (_("What was tested"), self.snapshot.item),
            (_("Specification"), self._terms.name),
            *specification_facts(self._terms),
            (_("Method"), method),
            (_("Uncertainty"), " ".join(self._uncertainty())),
        ]

    def _uncertainty(self) -> Iterator[str]:
        basis, unit = self.snapshot.basis, self._terms.unit
        if self._terms.rule == Rule.INTERVAL:
            yield _(
                "The interval shows the scatter of the measurements alone, and not the method's systematic effects."
            )
            return
        if basis.expanded:
            message = _("Typed, not taken from a protocol: U = %(U)s, k = %(k)s.")
            size = with_unit(typed(basis.expanded), relative_unit(unit) if basis.relative else unit)
            if basis.relative:
                size = _("%(share)s of the result") % {"share": size}
            yield message % {"U": size, "k": typed(basis.k)}
        elif basis.protocol:
            used = {sample.level for sample in self.snapshot.samples if sample.result}
            yield from (
                f"{_level_text(each, unit)}, {_origin_text(each.origin)}."
                for each in basis.protocol.levels
                if each.level in used or not used
            )
            if len(basis.protocol.levels) > 1:
                yield _("The analyst chose the level.") if basis.level else _("Each result takes its nearest level.")
            if self.snapshot.rules > 1:
                yield self._scatter_text(basis.protocol, used)
        if basis.repeatability_limit:
            yield _("Typed: r = %(r)s.") % {"r": with_unit(typed(basis.repeatability_limit), unit)}
        if basis.source and (basis.expanded or basis.repeatability_limit):
            yield _("Source: %(source)s") % {"source": basis.source}

    def _scatter_text(self, protocol: ProtocolReference, used: set[str]) -> str:
        levels = (each for each in protocol.levels if each.level in used or not used)
        means = "; ".join(with_unit(figure(each.centre, 4), protocol.unit) for each in levels)
        if self.snapshot.basis.is_proportional:
            message = _("The scatter is proportional to the level: U and r are scaled to each result from %(means)s.")
        else:
            message = _("The scatter is taken as constant: U and r are those found at %(means)s.")
        return message % {"means": means}

    @property
    def headings(self) -> list[str]:
        unit = self._terms.unit
        if self._terms.rule == Rule.INTERVAL:
            return [heading_in(_("Mean"), unit), heading_in(_("Confidence interval"), unit), _("Results taken")]
        judged = [heading_in(_("Acceptance limits"), unit), _("Case"), _("Probability of conformity")]
        return [heading_in(_("Result ± U"), unit), *(judged if self.states_conformity else [])]

    @cached_property
    def lines(self) -> list[Line]:
        return [self._line(sample) for sample in self.snapshot.samples]

    @property
    def headed_lines(self) -> list[tuple[Line, list[tuple[str, str, str]]]]:
        """Each figure with its heading, which a phone shows beside it."""
        headings = self.headings
        return [
            (line, [(name, *cell) for name, cell in zip(headings, line.figures, strict=False)]) for line in self.lines
        ]

    def _line(self, sample: SampleRecord) -> Line:
        result, terms = sample.result, self._terms
        if isinstance(result, AcceptanceResult):
            mean, interval = sentences.interval_figures(terms, result)
            scatter = f"s = {figure(result.s)}; t = {figure(result.quantile)}"
            needed = _("needed: %(count)d") % {"count": result.n_required}
            figures = [(mean, ""), (interval, scatter if result.dof else ""), (str(result.n), needed)]
            reason = sentences.interval_reason(result) or " ".join(warning.message for warning in result.warnings)
            return Line(sample, figures, reason)
        if result and result.case:
            figures = [
                (
                    sentences.result_text(result),
                    "; ".join(filter(None, [f"k = {sentences.coverage_text(result.k)}", sample.level])),
                ),
                (
                    sentences.acceptance_text(terms, result),
                    f"w = {figure(result.guard_band)}" if terms.rule in GUARDED else "",
                ),
                (str(result.case), ""),
                (sentences.probability_text(result.probability_of_conformity), ""),
            ]
            reason = sentences.decision_reason(terms, result)
            return Line(sample, figures[: len(self.headings)], reason, sentences.range_text(result, ""))
        if result and sample.verdict:
            figures = [(_("not averaged"), ""), *[(DASH, "")] * (len(self.headings) - 1)]
            return Line(
                sample, figures, _("each determination alone does not conform"), sentences.range_text(result, "")
            )
        reason = sample.lacks or _("Left out: %(reason)s") % {"reason": sample.series.excluded}
        if result:
            message = _("The determinations disagree: %(check)s. Measure again.")
            reason = message % {"check": sentences.range_text(result, terms.unit)}
        return Line(sample, [], reason)

    @property
    def rows(self) -> list[SeriesRow]:
        """What the grid shows beside each sample."""
        return [SeriesRow(line.sample.series, DASH, DASH, _status(line)) for line in self.lines]

    @property
    def tally(self) -> str:
        counts = Counter(line.verdict_name.lower() for line in self.lines if line.verdict_name)
        if left_out := self.snapshot.left_out:
            counts[_("left out")] = left_out
        return "; ".join(f"{name}: {count}" for name, count in counts.items())

    @property
    def _decisions(self) -> list[DecisionResult]:
        results = (sample.result for sample in self.snapshot.samples)
        return [result for result in results if isinstance(result, DecisionResult) and result.case]

    @property
    def _widened_from(self) -> int:
        """The number of determinations that U is for, if some sample has fewer."""
        basis = self.snapshot.basis
        if basis.expanded or not basis.protocol:
            return 0
        used = ((result.n, basis.protocol.level_at(result.value, basis.level)) for result in self._decisions)
        return max(
            (at.determinations for n, at in used if at and at.repeatability and n < at.determinations), default=0
        )

    @property
    def explanations(self) -> list[str]:
        found, decisions = [], self._decisions
        if any(result.n > 1 for result in decisions):
            found.append(_("Determinations were averaged after their range was found within the repeatability limit."))
            reduced = _("Averaging has reduced the repeatability part of the uncertainty, and no other.")
            kept = _("The uncertainty has not been reduced for averaging.")
            found.append(reduced if any(result.reduced for result in decisions) else kept)
        if count := self._widened_from:
            message = _("The protocol's U is for the mean of %(count)d. With fewer determinations, it was enlarged.")
            found.append(message % {"count": count})
        if decisions and self.states_conformity:
            cases = sorted({result.case for result in decisions if result.case})
            found += [
                _("Case %(case)d: %(text)s.") % {"case": case, "text": sentences.case_text(case)} for case in cases
            ]
            if self._terms.rule == Rule.NON_BINARY and not self._terms.is_yes_or_no:
                found.append(_("Within the acceptance limits, a result conforms unconditionally."))
            student = _("The probability that the true value is within the limits follows Student's t (JCGM 106).")
            normal = _("The probability that the true value is within the limits assumes a normal law (JCGM 106).")
            found.append(student if any(result.dof for result in decisions) else normal)
        return found

    @cached_property
    def cautions(self) -> list[str]:
        protocol = self.snapshot.basis.protocol
        found = sample_cautions(self.snapshot.samples, protocol)
        found = [*self._typed_cautions(), *found, *self._late_cautions()]
        return [*inherited_cautions(protocol), *found, *self._protocol_cautions(protocol)] if protocol else found

    def _typed_cautions(self) -> Iterator[str]:
        basis = self.snapshot.basis
        if basis.found_unfit_by:
            message = _("This laboratory's protocol %(number)s found a method of this designation unfit.")
            yield message % {"number": basis.found_unfit_by}
        if basis.set_aside:
            message = _(
                "This laboratory has validated a method of this designation, but protocol %(number)s is not used."
            )
            yield " ".join([message % {"number": basis.set_aside}, *basis.set_aside_doubts])
        if (own := basis.set_aside_protocol) and own.levels and basis.expanded:
            figures = "; ".join(_level_text(each, own.unit, with_s_r=True) for each in own.levels)
            yield _("What was typed sets aside the protocol's own figures: %(figures)s.") % {"figures": figures}
        if basis.has_unusual_k:
            message = _("The typed k = %(k)s is unusually large, and makes u = U/k small. Check it against its source.")
            yield message % {"k": typed(basis.k)}

    def _late_cautions(self) -> Iterator[str]:
        if erased := self.snapshot.erased:
            message = _("%(names)s. Erased with results beyond a limit, so no declaration can rest on this statement.")
            yield message % {"names": quoted([each.label for each in erased])}
        if changes := self.snapshot.late_changes:
            yield _("Changes made after the outcome was known: %(count)d.") % {"count": len(changes)}

    def _protocol_cautions(self, protocol: ProtocolReference) -> Iterator[str]:
        basis = self.snapshot.basis
        if self.snapshot.quantity_confirmed is False:
            yield quantity_text(self._terms.quantity, protocol.measurand, confirmed=False)
        if basis.pending_unfit:
            yield _("Protocol %(number)s is being signed, and finds this method unfit.") % {
                "number": basis.pending_unfit
            }
        if protocol.review_overdue:
            yield _("The protocol's review is overdue.")
        used = [protocol.level_at(result.value, basis.level) for result in self._decisions]
        levels = [each for each in protocol.levels if each in used]
        if levels and (basis.expanded or basis.repeatability_limit):
            own = "; ".join(_level_text(each, protocol.unit, with_s_r=True) for each in levels)
            yield _("What was typed sets aside the protocol's own figures: %(figures)s.") % {"figures": own}
        if not basis.expanded and any(each.origin == "monte_carlo" for each in levels):
            yield _("U comes from a Monte Carlo interval, so guard bands and probabilities are approximate.")

    @property
    def charts(self) -> list[tuple[str, SafeString]]:
        return diagrams(self._terms, self.snapshot.samples)


def _level_text(level: Uncertainty, unit: str, *, with_s_r: bool = False) -> str:
    text = f"U = {with_unit(figure(float(level.expanded)), unit)}, k = {sentences.coverage_text(float(level.k))}"
    if level.determinations > 1:
        text += ", " + _("for the mean of %(count)d determinations") % {"count": level.determinations}
    if with_s_r and level.repeatability:
        text += f", S_r = {with_unit(figure(float(level.repeatability['s_r'])), unit)}"
    return f"{level.level}: {text}" if level.level else text


def _origin_text(origin: str) -> str:
    return {
        "reproducibility": _("from the protocol's interlaboratory study"),
        "budget": _("from the protocol's budget"),
        "monte_carlo": _("from the protocol's Monte Carlo interval"),
    }[origin]


def _status(line: Line) -> str:
    flag = " (!)" if line.sample.is_marked else ""
    if not line.sample.verdict:
        return _("left out") + flag if line.sample.series.excluded else line.reason
    return f"{line.verdict_name}: {line.figures[0][0]}{flag}"
