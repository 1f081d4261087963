"""Everything an auditor needs about one protocol, in one ZIP."""

import io
import json
import shlex
from hashlib import sha256
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid.accounts.services import authority_pem
from labvalid.assurance.history import history_of, history_rows
from labvalid.audit.models import Entry
from labvalid.protocols.models import Protocol
from labvalid.protocols.snapshot import FILE_NAME, stored_snapshot
from labvalid.studies.kinds import study_title
from labvalid.tables.export import write_csv
from labvalid.validations.records import Dossier
from labvalid.validations.transfer.export import study_table
from labvalid.web.downloads import safe_name
from labvalid.web.filters import moment


def auditors_package(protocol: Protocol) -> bytes:
    files = _contents(protocol)
    files["SHA256SUMS"] = "".join(
        f"{sha256(content).hexdigest()}  {name}\n" for name, content in files.items()
    ).encode()
    output = io.BytesIO()
    with ZipFile(output, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def _contents(protocol: Protocol) -> dict[str, bytes]:
    snapshot, entries = stored_snapshot(protocol), list(history_of(protocol.validation))
    pdf_name = safe_name(protocol.file_name)
    files = {
        "README.txt": _read_me(protocol, pdf_name, snapshot.dossier).encode(),
        pdf_name: bytes(protocol.file.pdf),
        "authority.pem": authority_pem().encode(),
        f"data/{FILE_NAME}": protocol.file.snapshot.encode(),
        "history.csv": write_csv(history_rows(entries)),
        "history.json": _chained(entries),
    }
    # Each name begins with a number, so no two become one when they are cut.
    for number, study in enumerate(snapshot.dossier.studies, 1):
        files["data/" + safe_name(f"{number:02d} {study_title(study)}.xlsx")] = study_table(study, "xlsx")
    for name, report in snapshot.embedded_reports.items():
        files["attachments/" + safe_name(name)] = bytes(protocol.validation.attachments.get(pk=report.id).content)
    for number, filed in enumerate(protocol.filed_signatures.all(), 1):
        files["signatures-not-verified/" + safe_name(f"{number}-{filed.name}")] = bytes(filed.content)
    return files


def _chained(entries: list[Entry]) -> bytes:
    """Each with the hash before it, so that its own can be computed again."""
    before = dict(Entry.objects.filter(id__in=[entry.id - 1 for entry in entries]).values_list("id", "hash"))
    links = [
        {"previous": before.get(each.id - 1, ""), "content": each.content(), "hash": each.hash} for each in entries
    ]
    return json.dumps(links, ensure_ascii=False, indent=1).encode()


def _read_me(protocol: Protocol, pdf_name: str, dossier: Dossier) -> str:
    status = {"status": protocol.get_status_display(), "when": moment(timezone.now())}
    lines = [
        f"{protocol} {protocol.title}",
        _("Status on %(when)s: %(status)s") % status,
        "",
        _("To check the files, and then the protocol's signatures and figures:"),
        "    sha256sum --check SHA256SUMS",
        f"    labvalid verify {shlex.quote('./' + pdf_name)} --authority authority.pem",
        "",
        _("Get the fingerprint of authority.pem from the laboratory by another way than this archive."),
    ]
    if kept := [f"    {each.sha256}  {each.name}" for each in dossier.sources if not each.embedded]:
        lines += ["", _("The laboratory keeps these source files. They are not in this archive:"), *kept]
    return "\n".join(lines) + "\n"
