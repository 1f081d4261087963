"""The figures of a budget, for a workbook."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labvalid.metrology.budget import BudgetResult
from labvalid.metrology.words import flattened
from labvalid.studies.presenting import figure_rows
from labvalid.studies.records import StudyRecord
from labvalid.tables.export import Value


def exported_figures(record: StudyRecord) -> Iterator[Sequence[Value]]:
    """Yields the inputs, the result, and any correlations and simulation, unrounded."""
    result = record.result_as(BudgetResult)
    yield from ([], [_("Input quantity"), _("Estimate"), "u", "ν", _("Sensitivity coefficient"), _("Contribution")])
    yield from (
        [each.name, each.value, each.u, each.dof, each.sensitivity, each.contribution] for each in result.inputs
    )
    yield [record.options["symbol"], result.value]
    yield from figure_rows({"u_c": result.u_c, "ν_eff": result.dof, "k": result.k, "U": result.U})
    yield from flattened(result.model_dump(include={"correlations", "monte_carlo"}))
