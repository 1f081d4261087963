"""What a draft lists, and invented readings that fail."""

from labvalid.importing.preview import Preview
from labvalid.studies.kinds import KINDS
from labvalid.tables import ReadOptions
from labvalid.validations import services
from labvalid.validations.dossier import build_dossier
from labvalid.validations.models import Validation

# Every series has s = 2, so S_r = 2 against the limit of 0.6.
SCATTERED = [["60", "62", "64"], ["61", "63", "65"], ["59", "61", "63"]]


def changes_of(validation):
    return build_dossier(Validation.objects.get(pk=validation.pk)).late_changes


def lines_of(validation):
    lines = (line for change in changes_of(validation) for line in change.lines)
    return [tuple(text.replace("\u00a0", " ") for text in (line.what, line.old, line.new)) for line in lines]


def import_rows(cast, study, rows, **options):
    text = "Series;x1;x2;x3\n" + "\n".join(";".join([str(number), *row]) for number, row in enumerate(rows, 1))
    groups = Preview.of(text.encode(), ReadOptions(), KINDS[study.kind].shape(study.options), "").groups
    pending = services.import_stage(cast.analyst, study, "readings.csv", text.encode())
    return services.import_series(cast.analyst, pending, groups, **{"replace": True, **options})
