"""Models of fire tests to start a budget from. They bring names and units; every figure is the laboratory's own."""

from typing import NamedTuple

from django.utils.translation import gettext as _


class Starter(NamedTuple):
    """A ready-made formula with its inputs, from which a budget can be started."""

    title: str
    symbol: str
    model: str
    inputs: list[dict[str, str]]


def starters() -> dict[str, Starter]:
    """Returns the starters by key, in the active language."""

    def row(name: str, description: str, unit: str, known_as: str = "rectangular") -> dict[str, str]:
        return {"name": name, "description": description, "unit": unit, "known_as": known_as}

    scatter = {**row("δ", _("intermediate precision"), "", "s_I"), "estimate": "0"}
    mass, flow = _("g"), _("L/min")
    return {
        "flash_point": Starter(
            _("Flash point, with pressure correction"),
            "t_c",
            "t + 0.25*(101.3 - p) + δ",
            [
                row("t", _("observed flash point"), "°C", "expanded"),
                row("p", _("atmospheric pressure"), _("kPa")),
                scatter,
            ],
        ),
        "smoke": Starter(
            _("Smoke coefficient"),
            "D_m",
            "V/(L*m) * ln(T_0/T_min) + δ",
            [
                row("V", _("volume of the chamber"), _("m³")),
                row("L", _("length of the light path"), _("m")),
                row("m", _("mass of the specimen"), _("kg"), "expanded"),
                row("T_0", _("initial transmittance"), "%"),
                row("T_min", _("lowest transmittance"), "%"),
                scatter,
            ],
        ),
        "mass_loss": Starter(
            _("Mass loss"),
            "Δm",
            "100*(m_1 - m_2)/m_1 + δ",
            [row("m_1", _("mass before the test"), mass), row("m_2", _("mass after the test"), mass), scatter],
        ),
        "oxygen_index": Starter(
            _("Oxygen index"),
            "OI",
            "100*q_O/(q_O + q_N) + δ",
            [row("q_O", _("flow of oxygen"), flow), row("q_N", _("flow of nitrogen"), flow), scatter],
        ),
        "foam": Starter(
            _("Foam expansion"),
            "K",
            "V*ρ/(m_2 - m_1) + δ",
            [
                row("V", _("volume of the vessel"), _("cm³")),
                row("ρ", _("density of the solution"), _("g/cm³")),
                row("m_2", _("mass of the full vessel"), mass),
                row("m_1", _("mass of the empty vessel"), mass),
                scatter,
            ],
        ),
    }
