"""Keeps this version's data for all later ones to open: `python -m tests.old_data.make`, once for a release.

Everything in it is invented, and its keys and secrets guard nothing.
"""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from labvalid import __version__
from tests.server import labvalid, prepare

LABORATORY = """
cast = Cast()
accounts.laboratory_update(cast.administrator, {{"site_address": "https://lab.example.org"}}, 1)
draft = new_draft(cast, "uk", [("s_r", "1,5"), ("s_R", "2"), ("U", "4")], name="Температура спалаху")
add_instrument(cast, "Термометр Т-1", ("2023-03-01", "2024-03-01", "0,5"), class_form="relative", accuracy="1")
type_cells(cast, enter(cast, draft, "repeatability", SERIES), {{(0, "equipment"): "Термометр Т-1"}})
enter(cast, draft, "interlaboratory", LABORATORIES)
services.study_repeat(cast.analyst, enter(cast, draft, "robustness", UNSTABLE, "Оператор"), "Протяг", "Екран")
enter(cast, draft, "robustness", STABLE, "Оператор")
add_every_further_study(cast, draft)
services.attachment_add(cast.analyst, draft, "звіт.txt", b"invented readings")
type_cells(cast, draft.studies.get(kind="repeatability"), {{(0, 3): "69", (0, "excluded_3"): "Пробу розлито"}})
limit = draft.method.requirements.get(characteristic="U")
services.requirement_save(cast.analyst, draft.method, {{"characteristic": "U", "limit": "4,5"}}, limit, limit.version)
draft.refresh_from_db()
services.validation_conclude(cast.analyst, draft, "fit", "", draft.version, {{"few_series": "Забракло матеріалу"}})
protocol = sign(cast, draft)
from tests.conformity.work import issue, new_declaration, new_statement
statement = issue(cast, new_statement(cast, protocol, ["65,1", "65,5"], ["66"], language="uk"))
declaration = issue(cast, new_declaration(cast, statement))
for signed in (statement, declaration):
    open(rf"{folder}/{{signed.KEY}}.pdf", "wb").write(signed.stored("pdf"))
revise(cast, protocol)
open(r"{folder}/protocol.pdf", "wb").write(pdf_of(protocol))
open(r"{folder}/authority.pem", "w").write(accounts.authority_pem())
"""


def main():
    kept = Path(__file__).parent / __version__
    kept.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        prepare(folder, LABORATORY.format(folder=kept))
        labvalid(folder, "backup", kept / "backup.zip").check_returncode()
        with closing(sqlite3.connect(Path(folder, "labvalid.sqlite3"))) as database:
            database.execute("VACUUM")
        with ZipFile(kept / "data-folder.zip", "w", ZIP_LZMA) as archive:
            for name in ("labvalid.sqlite3", "authority_secret", "secret_key"):
                archive.write(Path(folder, name), name)


if __name__ == "__main__":
    main()
