"""The example's register. The instruments and their certificates are invented."""

from datetime import timedelta

from django.utils import timezone

from labvalid.accounts.models import Role
from labvalid.demo.laboratory import Staff
from labvalid.validations import services


def register_instruments(staff: Staff) -> None:
    keeper, today = staff.people[Role.QUALITY_MANAGER], timezone.localdate()

    def register(name: str, serial: str, scale: str, *days_ago: int, expanded: str = "", **accuracy: str) -> None:
        """`scale` is the range, the resolution and the unit. Each calibration holds for a year."""
        described = dict(zip(("range_low", "range_high", "resolution", "unit"), scale.split(), strict=True))
        instrument = services.instrument_create(
            keeper, {"name": name, "serial_number": serial, **described, **accuracy}
        )
        for calibrated in (today - timedelta(days) for days in days_ago):
            certificate = {"number": f"{serial}/{calibrated.year}", "expanded": expanded, "k": expanded and "2"}
            period = {"calibrated_on": calibrated, "due_on": calibrated + timedelta(365)}
            services.certificate_save(keeper, instrument, certificate | period)

    for number in (1, 2, 3):
        register(f"Прилад № {number}", f"0041{number}", "20 370 0,1 °C", 200, class_form="a/b", accuracy="0,3; 0,002")
    register("Balance B-1", "27-5530", "0 0.22 0.000001 kg", 120, expanded="0.00001")
    register("Photometer P-1", "8804", "0 100 0.1 %", 150, accuracy="0.5")
    # Recalibrated late: the last two series of the oxygen index fall in the gap.
    register("Oxygen analyser O-1", "3172", "0 100 0.1 %", 410, 30, class_form="c/d", accuracy="0.5/0.1")
