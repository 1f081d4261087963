"""The figures of a precision study, for a workbook."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labvalid.metrology.precision import PrecisionResult
from labvalid.metrology.words import group_status_name
from labvalid.studies.presenting import figure_rows
from labvalid.studies.records import StudyRecord
from labvalid.tables.export import Value


def exported_figures(record: StudyRecord) -> Iterator[Sequence[Value]]:
    """Yields each level's groups and then its characteristics, unrounded."""
    for level in record.result_as(PrecisionResult).levels:
        yield from ([], [level.level, "n", _("Mean"), _("Standard deviation")])
        yield from ([each.label, each.n, each.mean, each.s, group_status_name(each.status)] for each in level.groups)
        yield [_("Mean"), level.mean]
        yield from figure_rows({"S_r": level.s_r, "r": level.r, "s_I": level.s_I})
        yield from figure_rows({"S_R": level.s_R, "R": level.R, "U": level.U})
