"""What stands in the way of signing a statement or a declaration."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.models import MANAGERS
from labvalid.conformity.basis import latest_protocols
from labvalid.conformity.models import CONFORMING, Declaration, Rule, SignedStatement, Statement
from labvalid.conformity.snapshots import StatementSnapshot, SupportRecord
from labvalid.documents.models import Status
from labvalid.grid.records import SeriesRecord
from labvalid.metrology import StudyError
from labvalid.metrology.numbers import read_number
from labvalid.metrology.words import quoted
from labvalid.protocols.models import Protocol
from labvalid.tables.reasons import says_no
from labvalid.validations.models import Conclusion
from labvalid.web.filters import day
from labvalid.web.text import same_unit
from labvalid.web.validators import coverage_factor_fault

_MOST_NAMED = 10
_USUAL_K = 2


def statement_obstacles(statement: Statement) -> dict[str, str]:
    """By the field of its form that can remove each."""
    found, specification, protocol = {}, statement.specification, statement.protocol
    if specification.retired:
        found["specification"] = specification.retirement_text
    if protocol and (fault := _protocol_fault(protocol, specification.unit)):
        found["protocol"] = fault
    if bool(protocol) == bool(statement.other_method):
        found["other_method"] = _("Either choose a validated method, or name another one.")
    if specification.rule == Rule.INTERVAL:
        if statement.expanded or statement.repeatability_limit:
            found["expanded"] = _("Acceptance by confidence interval uses neither U nor r. Leave them empty.")
    elif not (protocol or statement.expanded):
        found["expanded"] = _("Without a protocol, U must be typed.")
    if statement.relative and not statement.expanded:
        found["relative"] = _("Only a typed U can be in per cent. Type it, or clear this box.")
    if not statement.expanded and read_number(statement.k) != _USUAL_K:
        found["k"] = _("k = %(k)s would be used only with a typed U. Type that too, or put k back to 2.") % {
            "k": statement.k
        }
    elif fault := coverage_factor_fault(statement.k):
        found["k"] = fault
    if (statement.expanded or statement.repeatability_limit) and not _names_a_source(statement.source):
        found["source"] = _("Say where the typed figures come from: the statement prints it.")
    return found


def _names_a_source(text: str) -> bool:
    """A certificate's number does, though it has no word in it."""
    return not says_no(text) and any(map(str.isalnum, text))


def _protocol_fault(protocol: Protocol, unit: str) -> str:
    names = {"document": protocol.caption}
    if protocol.status != Status.APPROVED:
        return protocol.not_in_force_text
    if protocol.conclusion != Conclusion.FIT:
        return _("%(document)s found the method unfit.") % names
    if not latest_protocols(protocol.validation.method_id).filter(pk=protocol.pk).exists():
        return " ".join([_("%(document)s is not the method's latest.") % names, *protocol.doubts])
    if protocol.doubts:
        return " ".join([*protocol.doubts, _("No statement can rest on it until the quality manager reviews it.")])
    own = protocol.validation.method.unit
    if not same_unit(own, unit):
        message = _(
            "The method gives results in “%(own)s”, and the specification is in “%(unit)s”. Units are not converted."
        )
        return message % {"own": own, "unit": unit}
    return ""


def sample_obstacles(snapshot: StatementSnapshot) -> Iterator[str]:
    counted = [sample for sample in snapshot.samples if not sample.series.excluded]
    if misnamed := _named_like_results([sample.series for sample in snapshot.samples]):
        message = _(
            "%(names)s. The name looks like one of the sample's results. "
            "Move it to the results, or add a letter or № to it."
        )
        yield message % {"names": quoted(misnamed[:_MOST_NAMED])}
    if snapshot.bad_cells:
        yield _("Cells that cannot be read: %(count)d.") % {"count": snapshot.bad_cells}
    elif not counted:
        yield _("Enter the results of at least one sample.")
    elif waiting := [sample.series.label for sample in counted if not sample.verdict]:
        message = _("No verdict yet for %(names)s. Complete the results, or say why the sample is left out.")
        yield message % {"names": quoted(waiting[:_MOST_NAMED]) + ("…" if len(waiting) > _MOST_NAMED else "")}


def _named_like_results(rows: Sequence[SeriesRecord]) -> list[str]:
    """Finds results that were pasted into the column of names. Whole numbers are names, unless every one is near."""
    near: dict[int, Decimal] = {}
    measured = [row for row in rows if row.readings]
    for index, row in enumerate(measured):
        with suppress(StudyError):
            name = read_number(row.label)
            reach = Decimal("0.2") if name == name.to_integral_value() else Decimal("0.5")
            is_near = any(abs(name - each) <= reach * max(abs(name), abs(each)) for each in row.numbers)
            if is_near and row.label != str(row.position + 1):
                near[index] = name
    everywhere = len(near) == len(measured)
    return [measured[index].label for index, name in near.items() if everywhere or name != name.to_integral_value()]


def declaration_obstacles(declaration: Declaration) -> Iterator[str]:
    for signed in declaration.statements:
        if fault := support_fault(signed.caption, signed):
            yield fault
    # A protocol that was revised since does not spoil a statement. The declaration is flagged, and a review decides.
    yield from (lapse.text for lapse in declaration.lapses() if lapse.bars_signing)
    if declaration.valid_until and declaration.valid_until < timezone.localdate():
        yield _("%(date)s has already passed.") % {"date": day(declaration.valid_until)}
    if declaration.signer_id == declaration.responsible_id:
        yield _("Whoever prepares a declaration cannot also sign it for the issuer.")
    if not (declaration.signer.is_active and declaration.signer.holds(*MANAGERS)):
        yield _("%(name)s can no longer sign for the issuer.") % {"name": declaration.signer}


def support_fault(caption: str, statement: SignedStatement | SupportRecord) -> str:
    """Says why what a statement itself finds cannot support a declaration; empty where it can."""
    if statement.conclusion not in CONFORMING:
        return support_refusal(caption, statement.verdict_name)
    if statement.left_out_beyond:
        message = _("%(document)s leaves out a sample with results beyond a limit, so a declaration cannot rest on it.")
        return message % {"document": caption}
    return ""


def support_refusal(caption: str, verdict: str) -> str:
    message = _("%(document)s says “%(verdict)s”, so a declaration cannot rest on it.")
    return message % {"document": caption, "verdict": verdict.lower()}
