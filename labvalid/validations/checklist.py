"""A validation as a checklist: what is done, what passed, what is missing, and what to do about it."""

from dataclasses import dataclass, field

from django.urls import reverse
from django.utils.translation import gettext as _

from labvalid.methods.catalogue import SYMBOLS
from labvalid.methods.records import MethodRecord, RequirementRecord
from labvalid.methods.sentences import requirement_text
from labvalid.studies.sentences import too_few_laboratories_text
from labvalid.validations.models import Validation
from labvalid.validations.records import Dossier, Finding, Topic, topic_name


@dataclass(frozen=True)
class Action:
    """A link or a button beside a line of the checklist."""

    label: str
    url: str
    starts: str | None = None
    """The subject of the study that pressing the button starts; `None` for a plain link."""
    reads: bool = False
    """Whether the action leads to a page that people who may change nothing can open too."""


@dataclass(frozen=True)
class Line:
    """A line of the checklist as a page shows it, with the actions that it offers."""

    status: str
    text: str
    subject: str = ""
    actions: list[Action] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    """A section of the checklist: the requirements, or one topic such as repeatability."""

    key: str
    title: str
    lines: list[Line]

    @property
    def status(self) -> str:
        """The most pressing status among the step's lines."""
        found = {line.status for line in self.lines}
        return next((status for status in ("fail", "missing", "pass", "done") if status in found), "optional")


def steps_of(dossier: Dossier, draft: Validation | None = None) -> list[Step]:
    """Returns the steps of a dossier's checklist. Their lines offer actions only if a `draft` is passed."""
    steps = [Step("requirements", _("Requirements"), _requirements(dossier.method, draft))]
    topics: tuple[Topic, ...] = ("repeatability", "reproducibility", "robustness", "uncertainty")
    for topic in topics:
        lines = [_line(each, draft) for each in dossier.findings if each.topic == topic]
        steps.append(Step(topic, topic_name(topic), lines + _also_possible(topic, dossier, draft, lines)))
    further = [_line(each, draft) for each in dossier.findings if each.topic == "further"]
    if draft:
        text = "" if further else _("Trueness, calibration, ruggedness and others that assessors may ask for.")
        further.append(
            Line("optional", text, actions=[Action(_("Add a study"), reverse("study_add", args=[draft.pk]))])
        )
    return [*steps, Step("further", topic_name("further"), further)] if further else steps


def _line(finding: Finding, draft: Validation | None) -> Line:
    return Line(finding.status, finding.advised, finding.subject, _actions(finding, draft) if draft else [])


def next_action(steps: list[Step]) -> Action | None:
    """Returns the first action that the checklist offers for something missing, if there is one."""
    lines = (line for step in steps for line in step.lines if line.status == "missing")
    return next((line.actions[0] for line in lines if line.actions), None)


def _requirements(method: MethodRecord, draft: Validation | None) -> list[Line]:
    limits = "; ".join(_requirement_text(each, method.unit) for each in method.requirements)
    actions = [Action(_("Open the method"), draft.method.get_absolute_url())] if draft else []
    lines = [Line("done", limits, actions=actions)] if limits else []
    named = {each.characteristic for each in method.requirements}
    for needed in (("s_r", "r"), ("U",)):
        if not named.intersection(needed):
            text = _("The method has no limit on %(symbol)s.") % {"symbol": SYMBOLS[needed[0]]}
            lines.append(Line("missing", text, actions=[_set_limit(draft, needed[0])] if draft else []))
    return lines


def _requirement_text(requirement: RequirementRecord, unit: str) -> str:
    text = requirement_text(requirement, unit)
    return f"{text} ({requirement.level})" if requirement.level else text


def _set_limit(draft: Validation, characteristic: str) -> Action:
    url = reverse("requirement_add", args=[draft.method_id], query={"characteristic": characteristic, "for": draft.pk})
    return Action(_("Set a limit on %(symbol)s") % {"symbol": SYMBOLS[characteristic]}, url)


def _start(label: str, draft: Validation, kind: str, subject: str = "") -> Action:
    return Action(label, reverse("study_start", args=[draft.pk, kind]), subject)


def _actions(finding: Finding, draft: Validation) -> list[Action]:
    actions = [_set_limit(draft, finding.needs_limit)] if finding.needs_limit else []
    if finding.study:
        label = _("Continue the study") if finding.status == "missing" and not actions else _("Open")
        if finding.topic == "robustness" and finding.status == "fail":
            actions.append(Action(_("Explain and repeat"), reverse("study_repeat", args=[finding.study])))
        return [*actions, Action(label, reverse("study", args=[finding.study]), reads=True)]
    if finding.rule:
        return []
    if finding.starts:
        return [_start(_("Start the study"), draft, *finding.starts)]
    if finding.topic == "repeatability":
        return [_start(_("Enter the series"), draft, "repeatability")]
    if finding.topic == "uncertainty":
        return [_start(_("Make the budget"), draft, "budget", finding.subject)]
    if finding.subject:
        return [_start(_("Study this factor"), draft, "robustness", finding.subject)]
    return [Action(_("Add a factor"), reverse("study_start", args=[draft.pk, "robustness"]))]


def _also_possible(topic: Topic, dossier: Dossier, draft: Validation | None, lines: list[Line]) -> list[Line]:
    """Returns lines for the studies that no finding leads to: those not needed, and those that no longer decide."""
    reached = {finding.study for finding in dossier.findings if finding.topic == topic}
    if topic == "reproducibility" and reached <= {None}:
        few = [study for study in dossier.of_kind("interlaboratory") if study.result]
        if few and not dossier.has_first_rules:
            actions = [Action(_("Open"), reverse("study", args=[few[0].id]), reads=True)] if draft else []
            return [Line("optional", too_few_laboratories_text(), actions=actions)]
        actions = [_start(_("Enter the laboratories"), draft, "interlaboratory")] if draft else []
        return [Line("optional", _("Not studied. It needs results from other laboratories."), actions=actions)]
    if not draft:
        return []
    own_series = reached & {study.id for study in dossier.of_kind("repeatability")}
    if topic == "repeatability" and not own_series and None not in reached:
        actions = [_start(_("Enter the series"), draft, "repeatability")]
        return [Line("optional", _("Series from this laboratory can stand beside it."), actions=actions)]
    texts = {
        "robustness": _("An earlier study that failed. It stays in the protocol."),
        "budget": _("A budget for information: the interlaboratory study decides."),
    }
    kind = "budget" if topic == "uncertainty" else topic
    extra = [
        Line("optional", texts[kind], study.subject, [Action(_("Open"), reverse("study", args=[study.id]), reads=True)])
        for study in (dossier.of_kind(kind) if kind in texts else [])
        if study.id not in reached
    ]
    if topic == "uncertainty" and None not in reached and not dossier.of_kind("budget"):
        extra.append(Line("optional", texts["budget"], actions=[_start(_("Make the budget"), draft, "budget")]))
    if topic == "robustness" and any(line.subject for line in lines):
        another = Action(_("Add a factor"), reverse("study_start", args=[draft.pk, "robustness"]))
        extra.append(Line("optional", "", actions=[another]))
    return extra
