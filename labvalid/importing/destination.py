"""The place that a file is imported to: a study, a calculator or a statement."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from labvalid.grid.rows import Cells
from labvalid.grid.shape import GridShape
from labvalid.importing.budgets import merged_budget
from labvalid.importing.preview import MOST_ROWS_SHOWN, Preview
from labvalid.importing.warnings import pooling_warnings, unit_warnings
from labvalid.metrology import StudyError
from labvalid.metrology.words import quoted
from labvalid.studies.kind import Kind
from labvalid.studies.records import InputRecord
from labvalid.studies.views.entry import Workspace
from labvalid.tables import ReadOptions
from labvalid.tables.cells import Sheet

Crumbs = Sequence[tuple[str, str]]
"""The links above a page's title, each as its address and its text. The last leads back."""


@dataclass(frozen=True)
class Destination:
    """All that a preview needs to know of the place where a file is going."""

    kind: str
    shape: GridShape | None
    cells: Cells
    figures: Callable[[Preview, bool], str]
    """Returns the HTML of the figures that would follow, given whether the file replaces what is there."""
    has_data: bool
    unit: str = ""
    language: str | None = None
    """The language of the document in which what is stored will be printed."""
    two_groups: bool = False
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The names by which a file may call each option, where there is only a form."""

    def read(
        self, content: bytes | list[Sheet], options: ReadOptions, level: str, *, replacing: bool
    ) -> tuple[Preview, str]:
        """Returns what a file would bring here, tried on what is stored, and the HTML of the figures that follow."""
        with translation.override(self.language or translation.get_language()):
            options = replace(options, two_groups=self.two_groups, struck_reason=_("struck through in the file"))
        preview = Preview.of(content, options, self.shape, level, self.names)
        preview.try_on(self.cells, replace=replacing)
        preview.notes += [*unit_warnings(preview.plan, self.unit), *pooling_warnings(preview)]
        if replacing and self.cells:
            levels = dict.fromkeys(row["level"] for row in self.cells.values() if "level" in row)
            message = _("Replacing erases every row that is there now (%(count)d).") % {"count": len(self.cells)}
            preview.notes.append(
                message + (" " + _("Their levels: %(names)s.") % {"names": quoted(levels)} if levels else "")
            )
        try:
            return preview, "" if preview.error else self.figures(preview, replacing)
        except ValidationError as error:
            preview.error = StudyError(error.messages[0])
            return preview, ""


def study_destination(space: Workspace, language: str | None = None) -> Destination:
    """Returns a study as a destination, whether a validation or a calculator stores it."""
    kind, record = space.kind, space.record
    shape = kind.shape(record.options)

    def figures(preview: Preview, replacing: bool) -> str:
        options, inputs = record.options, record.inputs
        if preview.budget:
            stored = [row.model_dump() for row in inputs]
            changed, rows = merged_budget(options, stored, preview.budget, replace=replacing)
            options, inputs = options | changed, tuple(InputRecord(**row) for row in rows)
        elif preview.values:
            options = kind.options_in(checked_options(kind, options, preview.values, replace=replacing))
        tried = replace(space, cells=preview.merged or {})
        _inspection, context = tried.outcome(record.model_copy(update={"options": options, "inputs": inputs}))
        levels = {row.get("level", "") for row in preview.rows} if kind.levels_in_rows else set()
        views = [view for view in context["views"] if not levels or view.level in levels]
        return render_to_string(
            "importing/figures.html", context | {"views": views, "in_full": len(tried.cells) <= MOST_ROWS_SHOWN}
        )

    has_options = not (shape or kind.has_inputs)
    has_data = bool(space.cells or record.inputs) or (has_options and record.options != kind.defaults)
    names = _option_names(kind) if has_options else {}
    return Destination(
        record.kind, shape, space.cells, figures, has_data, space.context.method.unit, language, kind.per_factor, names
    )


def checked_options(
    kind: Kind, stored: Mapping[str, str], values: Mapping[str, str], *, replace: bool
) -> dict[str, Any]:
    """Returns a form's options with a file's values, as the form has checked them. Raises `ValidationError`."""
    kept = kind.defaults if replace else {**kind.defaults, **stored}
    labels = _labels(kind)
    for name, text in values.items():
        if kept[name] not in (kind.defaults[name], text) and text != kind.defaults[name]:
            message = _("“%(value)s” differs from “%(stored)s”, which this study already has.")
            raise ValidationError(f"{labels[name]}: " + message % {"value": text, "stored": kept[name]})
    form = kind.form(
        {**kept, **{name: text for name, text in values.items() if text != kind.defaults[name]}, "version": "0"}
    )
    for name, messages in form.errors.items():
        raise ValidationError(f"{labels[name]}: {messages[0]}" if name in labels else messages[0])
    return {name: value for name, value in form.cleaned_data.items() if name in kind.defaults}


def _option_names(kind: Kind) -> dict[str, list[str]]:
    """Returns each option's label in every language, the active one first."""
    names: dict[str, list[str]] = {name: [] for name in kind.defaults}
    for language in (translation.get_language(), *dict(settings.LANGUAGES)):
        with translation.override(language):
            labels = _labels(kind)
        for name, texts in names.items():
            texts.append(labels[name])
    return names


def _labels(kind: Kind) -> dict[str, str]:
    return {name: str(each.label or name) for name, each in kind.form().fields.items()}
