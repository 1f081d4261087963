"""An example fire-test laboratory. Its people and readings are invented; its path is the real services."""

from pathlib import Path

from labvalid.accounts.models import Authority
from labvalid.demo import validations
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


def export_example(folder: Path) -> list[Path]:
    files = {each.file_name: bytes(each.file.pdf) for each in Protocol.objects.filter(status=Status.APPROVED)}
    files["authority.pem"] = Authority.objects.get().certificate.encode()
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]
