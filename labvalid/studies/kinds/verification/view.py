"""Each level of a verification, worded and rounded."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from labvalid.grid.summaries import SeriesRow
from labvalid.methods.records import MethodRecord
from labvalid.metrology.limits import PERCENT
from labvalid.metrology.verification import VerificationResult, VerifiedLevel
from labvalid.metrology.words import group_status_name
from labvalid.studies.kinds.verification.form import MASS_FRACTIONS
from labvalid.studies.presenting import axis_title, chart_column, chart_keys, join_reasons, mean_place, summarised_rows
from labvalid.studies.records import StudyRecord
from labvalid.studies.result_view import Chart, Figure, FiguresView, LazyCharts, Table
from labvalid.studies.sentences import characteristic_figure, comparisons_text, inequality_text
from labvalid.web.charts import readings_chart
from labvalid.web.figures import at_place, figure, plain, relative_unit, typed, with_unit

_STATED_SYMBOLS = {"s_r": "σ_r", "r": "r", "s_I": "σ_I", "s_R": "σ_R", "R": "R"}


def verification_views(record: StudyRecord, method: MethodRecord) -> list[FiguresView]:
    """Returns a view for each level or, while there is no result, one of what was entered."""
    if isinstance(record.result, VerificationResult):
        return [_level_view(record, method, record.result, level) for level in record.result.levels]
    rows = summarised_rows(record)
    return [FiguresView(entered=_entered(rows, method), rows=rows)] if rows else []


def _entered(rows: list[SeriesRow], method: MethodRecord) -> Table:
    lines = [[row.series.label, row.readings, join_reasons(row.status, row.series.excluded)] for row in rows]
    width = 3 if any(line[2] for line in lines) else 2
    return Table([_("Series"), axis_title(method), _("Status")][:width], [line[:width] for line in lines])


def _level_view(
    record: StudyRecord, method: MethodRecord, result: VerificationResult, level: VerifiedLevel
) -> FiguresView:
    series, unit = [each for each in record.series if each.level == (level.level or "")], method.unit
    place = mean_place(series)
    rows = [
        SeriesRow(each, at_place(group.mean, place), figure(group.s), group_status_name(group.status), group.counts)
        for each, group in zip(series, level.groups, strict=True)
    ]
    total = "s_I" if result.design == "within" else "S_R"
    total_name = _("Intermediate precision") if total == "s_I" else _("Reproducibility standard deviation")
    deviations = [(_("Repeatability standard deviation"), "S_r", level.s_r), (total_name, total, level.s_total)]
    observed = [(name, symbol, with_unit(figure(s), unit)) for name, symbol, s in deviations if s is not None]
    reason = join_reasons(*_outcomes(level, total, unit), comparisons_text(level.comparisons, unit))
    return FiguresView(
        level=level.level or "",
        verdict=level.verdict,
        reason=reason or join_reasons(*(f"{symbol} = {text}" for _name, symbol, text in observed)) or _("not assessed"),
        entered=_entered(rows, method),
        figures=[
            (_("Mean"), "x̄", f"{with_unit(at_place(level.mean, place), unit)} (N = {level.n})"),
            *observed,
            *_claims(record, result, level, unit),
            *_horwitz(record, level, unit),
            *([(_("Conclusion"), "", reason)] if reason and level.verdict == "not_evaluated" else []),
        ],
        charts=LazyCharts(lambda: [_chart(rows, level, method)]),
        rows=rows,
    )


def _outcomes(level: VerifiedLevel, total: str, unit: str) -> Iterator[str]:
    """Yields each deviation against its verification limit."""
    for name, symbol, s in (("repeatability", "S_r", level.s_r), ("total", total, level.s_total)):
        if level.checks.get(name) == "not_evaluated":
            yield _("%(symbol)s cannot be judged") % {"symbol": symbol}
        elif test := getattr(level, name):
            yield inequality_text(symbol, s or 0, "", test.limit, unit, within=test.verdict == "pass")


def _claims(record: StudyRecord, result: VerificationResult, level: VerifiedLevel, unit: str) -> Iterator[Figure]:
    study = record.study or {}
    claims = study["level_claims"].get(level.level, study["claims"])
    if claims and record.options["stated_by"]:
        yield _("Stated by"), "", record.options["stated_by"]
    for key, text in claims.items():
        form = key.removesuffix(PERCENT)
        is_total = form not in ("s_r", "r")
        stated = with_unit(typed(text), unit if key == form else relative_unit(unit))
        yield _("Stated total scatter") if is_total else _("Stated repeatability"), _STATED_SYMBOLS[form], stated
        if test := level.total if is_total else level.repeatability:
            product = f"{figure(test.claim)} × {figure(test.factor, 4)} = {with_unit(figure(test.limit), unit)}"
            yield _("Its verification limit"), "", f"{product} (ν = {test.dof}; α = {plain(round(result.alpha, 5))})"


def _horwitz(record: StudyRecord, level: VerifiedLevel, unit: str) -> Iterator[Figure]:
    if not (found := level.horwitz):
        return
    yield _("For HorRat, the results are in"), "", str(MASS_FRACTIONS[record.options["mass_fraction"]])
    predicted = f"{with_unit(figure(found.s), unit)} ({with_unit(figure(found.rsd_percent), relative_unit(unit))})"
    yield _("Deviation predicted by Horwitz's equation"), "σ", predicted
    for key, name in (("horrat_r", "HorRat_r"), ("horrat_R", "HorRat_R")):
        if (ratio := getattr(found, key)) is not None:
            yield _("Horwitz ratio"), "", f"{name} = {characteristic_figure(ratio, key, level.comparisons)}"


def _chart(rows: list[SeriesRow], level: VerifiedLevel, method: MethodRecord) -> Chart:
    pairs = zip(rows, level.groups, strict=True)
    columns = [chart_column(row.series, group.mean, counts=group.counts) for row, group in pairs]
    title = _("Results by series")
    return title, readings_chart(columns, title, _("Series"), axis_title(method), chart_keys())


def verification_formulas(record: StudyRecord) -> Iterator[str]:
    """Yields the formulas of HorRat, where the study has it."""
    if not record.options["mass_fraction"]:
        return
    yield _(
        "Horwitz's equation predicts σ = 0.02·c^0.8495 at the mass fraction c. HorRat_R is the total deviation over σ. "
        "HorRat_r = S_r/(0.66·σ), as in the EU; AOAC leaves out the 0.66."
    )
    if record.options["horwitz_model"] == "thompson":
        yield _("By Thompson's changes, σ = 0.22·c for c < 1.2·10⁻⁷, and σ = 0.01·√c for c > 0.138.")
