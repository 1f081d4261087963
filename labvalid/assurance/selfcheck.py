"""The record of a self-check: the published examples, evaluated now, on this installation."""

import platform
from dataclasses import dataclass, field
from datetime import datetime
from importlib.metadata import version

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from labvalid import __version__, metrology
from labvalid.metrology.examples import Check, run_examples
from labvalid.metrology.rounding import last_place
from labvalid.web.figures import at_place, written
from labvalid.web.pdf import render_pdf


@dataclass(frozen=True)
class SelfCheck:
    laboratory: str = ""
    checks: list[Check] = field(default_factory=run_examples)
    at: datetime = field(default_factory=timezone.now)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def summary(self) -> str:
        if self.passed:
            return _("The self-check has passed: every figure agrees with the expected one.")
        return _("The self-check has FAILED. Do not rely on this installation's figures.")

    @property
    def software(self) -> str:
        return f"LabValid {__version__}"

    @property
    def calculations(self) -> int:
        return metrology.CALCULATIONS_VERSION

    @property
    def platform(self) -> str:
        libraries = (f"{name} {version(name)}" for name in ("numpy", "scipy", "GTC"))
        return ", ".join(
            [f"{platform.system()} {platform.machine()}", f"Python {platform.python_version()}", *libraries]
        )

    @property
    def rows(self) -> list[tuple[Check, str, str]]:
        """With the expected figure, and the obtained one to two more places."""
        return [
            (each, written(each.expected), at_place(each.obtained, last_place(each.expected) - 2))
            for each in self.checks
        ]

    @property
    def file_name(self) -> str:
        return f"labvalid-selfcheck-{timezone.localtime(self.at):%Y-%m-%d-%H%M%S}.pdf"

    def pdf(self) -> bytes:
        return render_pdf(render_to_string("assurance/selfcheck_pdf.html", {"record": self}))[0]
