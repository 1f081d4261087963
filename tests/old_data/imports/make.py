"""Made `backup.zip`: a laboratory of release 0.3.0 with imports, copies, deleted drafts and an id given twice.

It runs only in a checkout of that release: `PYTHONPATH=. python make.py backup.zip`. Everything in it is invented.
"""

import sys
import tempfile
from pathlib import Path

from tests.server import labvalid, prepare

BEFORE_RESTORE = """
cast = Cast()
doomed = new_draft(cast, designation="Secret method")
enter(cast, doomed, "repeatability", [["777.1", "777.2"]])
services.validation_update(cast.analyst, doomed, {"number": "SECRET-1"}, doomed.version)
services.validation_delete(cast.analyst, doomed)
services.method_delete(cast.analyst, doomed.method)
"""

AFTER_RESTORE = """
import io, openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
cast, client = Cast.existing(), Client(SERVER_NAME="localhost")
client.post("/sign-in/", {"username": "anna", "password": PASSWORD})

def workbook(state):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in [["Series", "x1", "x2", "x3"], *([name, *row] for name, row in zip("ABC", SERIES))]:
        book.active.append(row)
    book.create_sheet("Clients").append(["A client"])
    book["Clients"].sheet_state = state
    book.save(output)
    return output.getvalue()

def load(draft, name, content, kind="repeatability", mode="add"):
    study = services.study_start(cast.analyst, draft, kind)
    sent = {"file": SimpleUploadedFile(name, content)} if name else {"text": content}
    preview = client.post(f"/studies/{study.pk}/import/", sent).url
    assert client.post(preview, {"confirm": "1", "mode": mode}).status_code == 302

def attach(draft, name, content=b"Day;Reading\\n1;61.5"):
    services.attachment_add(cast.analyst, draft, name, content)

def start(number):
    return services.validation_create(cast.analyst, {"method": signed.method, "number": number})

signed = new_draft(cast)
load(signed, "imported.xlsx", workbook("hidden"))
enter(cast, signed, "robustness", STABLE, "Operator")
budget = client.get(f"/studies/{add_budget(cast, signed).pk}/export.xlsx").getvalue()
attach(signed, "ї" * 145 + ".csv")
attach(signed, "by hand, hidden.xlsx", workbook("veryHidden"))
revise(cast, sign(cast, conclude(cast, signed)))

draft = start("mixed")
attach(draft, "by hand.csv")
load(draft, "", "Series\\tValue\\n1\\t62.5\\n1\\t63")
load(draft, "imported.csv", b"Series;x1;x2\\n9;61;62")
load(draft, "budget.xlsx", budget, "budget", "replace")
attach(draft, "by hand, hidden.xlsx", workbook("hidden"))
attach(draft, "by hand.pdf", b"%PDF-1.4")
enter(cast, draft, "repeatability", [["61", "62"]])

draft = start("unchanged")
load(draft, "first.xlsx", workbook("hidden"))
load(draft, "second.xlsx", workbook("visible"), mode="replace")
attach(draft, "by hand.pdf", b"%PDF-1.4")

copy = services.validation_copy(cast.analyst, signed, {"number": "copy"}, with_results=True)
services.validation_copy(cast.analyst, copy, {"number": "copy of copy"}, with_results=True)
bare = services.validation_copy(cast.analyst, signed, {"number": "set-up"}, with_results=False)
enter(cast, bare, "repeatability", SERIES)

from tests.conformity.work import new_declaration, new_statement
from labvalid.conformity import services as conformity
last = new_draft(cast, designation="TM 9")
enter(cast, last, "repeatability", SERIES)
attach(last, "lost.csv")
services.validation_delete(cast.analyst, last)
services.method_delete(cast.analyst, last.method)
services.instrument_delete(cast.analyst, add_instrument(cast, "Thermometer", ("2020-01-01", "2021-01-01")))
statement = new_statement(cast, None)
conformity.statement_delete(cast.analyst, statement)
conformity.specification_delete(cast.analyst, statement.specification)
conformity.declaration_delete(cast.analyst, new_declaration(cast))
"""


def main(backup):
    with tempfile.TemporaryDirectory() as name:
        first, second, between = (Path(name, each) for each in ("first", "second", "between.zip"))
        prepare(first, BEFORE_RESTORE)
        labvalid(first, "backup", between).check_returncode()
        labvalid(second, "restore", between).check_returncode()
        prepare(second, AFTER_RESTORE)
        labvalid(second, "backup", backup).check_returncode()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
