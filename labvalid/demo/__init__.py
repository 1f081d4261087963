"""An example fire-test laboratory. Its people and readings are invented; its path is the real services."""

from pathlib import Path

from labvalid.accounts.models import Authority
from labvalid.conformity.models import SignedDeclaration, SignedStatement
from labvalid.demo import conformity, validations
from labvalid.demo.instruments import register_instruments
from labvalid.demo.laboratory import set_up_laboratory
from labvalid.protocols.models import Protocol, Status


def build_example(password: str) -> None:
    staff = set_up_laboratory(password)
    register_instruments(staff)
    validations.flash_point(staff)
    validations.smoke_coefficient(staff)
    validations.foam_expansion(staff)
    validations.oxygen_index(staff)
    validations.mass_loss(staff)
    conformity.diesel_fuel(staff)
    conformity.wall_panels(staff)


def export_example(folder: Path) -> list[Path]:
    files = {
        folder / subfolder / each.file_name: bytes(each.stored("pdf"))
        for model, subfolder in ((Protocol, ""), (SignedStatement, "conformity"), (SignedDeclaration, "conformity"))
        for each in model.objects.filter(status=Status.APPROVED)
    }
    files[folder / "authority.pem"] = Authority.objects.get().certificate.encode()
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return list(files)
