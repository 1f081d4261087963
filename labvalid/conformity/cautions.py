"""What a statement's reader must be told beside its verdicts."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labvalid.conformity.flags import flag_text
from labvalid.conformity.models import Verdict
from labvalid.conformity.records import ProtocolReference, SampleRecord
from labvalid.metrology.words import quoted


def otherwise_texts(sample: SampleRecord) -> list[str]:
    """Gives a sentence for each assumption under which the sample's verdict would be another."""
    messages = {
        "constant": _("If the scatter were constant: %(verdict)s."),
        "proportional": _("If the scatter were proportional to the level: %(verdict)s."),
        "nearest_level": _("At the nearest level: %(verdict)s."),
        "not_typed": _("With the protocol's own U and r: %(verdict)s."),
    }
    names = {"": _("no verdict, as the determinations would disagree"), **dict(Verdict.choices)}
    return [messages[name] % {"verdict": str(names[verdict]).lower()} for name, verdict in sample.otherwise.items()]


def sample_cautions(samples: Sequence[SampleRecord], protocol: ProtocolReference | None) -> list[str]:
    """Says each thing once, after the names of the samples that it concerns."""
    named: dict[str, list[str]] = {}
    for sample in samples:
        texts = [flag_text(flag, protocol) for flag in sample.flags] if protocol else []
        texts += otherwise_texts(sample)
        if sample.result and sample.verdict:
            texts += [each.message for each in sample.result.warnings]
        if sample.beyond_limit:
            texts.append(_("Left out with results beyond a limit, so no declaration can rest on this statement."))
        for text in texts:
            named.setdefault(text, []).append(sample.series.label)
    everyone = _("All samples")
    return [
        f"{everyone if len(labels) == len(samples) > 1 else quoted(labels)}. {text}" for text, labels in named.items()
    ]


def inherited_cautions(protocol: ProtocolReference) -> Iterator[str]:
    """Yields what today's rules hold against the protocol, and its own reservations about U."""
    if protocol.objections:
        message = _("The protocol was signed under earlier rules. Today's would not call the method fit: %(causes)s")
        yield message % {"causes": " ".join(protocol.objections)}
    for each in protocol.reservations:
        yield _("The protocol's reservation about U: %(text)s Reason: %(reason)s") % {
            "text": _as_sentence(each.text),
            "reason": _as_sentence(each.reason or _("no reason was given")),
        }


def quantity_text(quantity: str, measurand: str, *, confirmed: bool) -> str:
    """Says whether the analyst confirmed that two names mean one quantity."""
    names = {"quantity": quantity, "measurand": measurand}
    if confirmed:
        return _("The analyst confirmed that “%(quantity)s” is what the method measures as “%(measurand)s”.") % names
    message = _(
        "The specification limits “%(quantity)s”, and the method measures “%(measurand)s”. "
        "It has not been confirmed that these are the same."
    )
    return message % names


def _as_sentence(text: str) -> str:
    return text if text.endswith((".", "!", "?")) else f"{text}."
