"""Models to start a budget from. They bring names, units and constants; every other figure is the laboratory's own."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from labvalid.i18n import with_decimal_mark
from labvalid.metrology.units.reading import PURE, is_listed, read_unit
from labvalid.studies.kinds.budget.units import CONVERT, LABELS, correction_unit

Row = dict[str, str]


class Starter(NamedTuple):
    """A ready-made formula with its inputs, from which a budget can be started."""

    title: str
    symbol: str
    model: str
    inputs: list[Row]
    units: str = LABELS
    """Whether the formula is written for a budget that converts."""


def starters(unit: str | None = None, *, has_series: bool = True) -> dict[str, Starter]:
    """Returns the starters by key, in the active language.

    For a result's `unit` that is on the list they convert. Otherwise there are only the fire tests, whose formulas then
    hold their own factors: those of the general ones would depend on the unit. Without series, as in a calculator, the
    scatter is to be typed.
    """
    known_as = "s_I" if has_series else "u"
    if unit is None or not is_listed(unit or PURE):
        return {key: _with_scatter(each, "", LABELS, known_as) for key, each in _fire_tests().items()}
    found = _general(unit) | _without_factors(_fire_tests())
    return {key: _with_scatter(each, correction_unit(unit), CONVERT, known_as) for key, each in found.items()}


def _row(name: str, description: str, unit: str, known_as: str = "rectangular") -> Row:
    return {"name": name, "description": description, "unit": unit, "known_as": known_as}


def _constant(name: str, description: str, unit: str, value: str) -> Row:
    return _row(name, description, unit, "u") | {"estimate": with_decimal_mark(value), "amount": "0"}


def _with_scatter(starter: Starter, unit: str, units: str, known_as: str) -> Starter:
    scatter = _row("δ", _("intermediate precision"), unit, known_as) | {"estimate": "0"}
    return starter._replace(model=f"{starter.model} + δ", inputs=[*starter.inputs, scatter], units=units)


def _general(unit: str) -> dict[str, Starter]:
    """Returns the general models, each in the form that gives a result of this unit's dimension if it has one."""
    dimension = read_unit(unit or PURE).dimension
    is_molar, is_fraction = dimension == read_unit("mol/L").dimension, not dimension
    volume, molar_mass = _("mL"), _row("M", _("molar mass of the analyte"), _("g/mol"))
    sample = _row("m", _("mass of the sample"), _("g")) if is_fraction else _row("V", _("volume of the sample"), volume)
    flask = _row("V", _("volume of the flask"), volume, "triangular")
    solution = _row("m_s", _("mass of the solution"), _("g")) if is_fraction else flask
    return {
        "titration": Starter(
            _("Titration"),
            "w" if is_fraction else "c",
            f"c_T*(V_T - V_0)*z{'' if is_molar else '*M'}/{sample['name']}",
            [
                _row("c_T", _("concentration of the titrant"), _("mol/L"), "expanded"),
                _row("V_T", _("titrant used for the sample"), volume, "triangular"),
                _row("V_0", _("titrant used for the blank"), volume, "triangular"),
                _row("z", _("moles of analyte per mole of titrant"), "", "u") | {"amount": "0"},
                *([] if is_molar else [molar_mass]),
                sample,
            ],
        ),
        "gravimetry": Starter(
            _("Gravimetry"),
            "w" if is_fraction else "c",
            f"(m_2 - m_1)/{sample['name']}",
            [
                _row("m_2", _("mass of the vessel with the residue"), _("g")),
                _row("m_1", _("mass of the empty vessel"), _("g")),
                sample,
            ],
        ),
        "standard_solution": Starter(
            _("Standard solution"),
            "w" if is_fraction else "c",
            "m*P/(M*V)" if is_molar else f"m*P/{solution['name']}",
            [
                _row("m", _("mass of the substance"), _("mg"), "expanded"),
                _row("P", _("purity"), "%"),
                *([molar_mass] if is_molar else []),
                solution,
            ],
        ),
        "dilution": Starter(
            _("Dilution"),
            "c",
            "c_0*V_1/V_2",
            [
                _row("c_0", _("concentration of the stock solution"), unit, "expanded"),
                _row("V_1", _("volume of the aliquot"), volume, "triangular"),
                _row("V_2", _("volume of the flask"), volume, "triangular"),
            ],
        ),
    }


def _without_factors(tests: dict[str, Starter]) -> dict[str, Starter]:
    """Returns the fire tests for a budget that converts: per cent needs no 100, and a constant has its unit."""
    observed, pressure = tests["flash_point"].inputs
    corrected = [
        observed,
        _constant("c", _("correction for pressure"), "°C/" + _("kPa"), "0.25"),
        _constant("p_0", _("standard pressure"), _("kPa"), "101.3"),
        pressure,
    ]
    return {key: each._replace(model=each.model.removeprefix("100*")) for key, each in tests.items()} | {
        "flash_point": tests["flash_point"]._replace(model="t + c*(p_0 - p)", inputs=corrected)
    }


def _fire_tests() -> dict[str, Starter]:
    mass, flow = _("g"), _("L/min")
    return {
        "flash_point": Starter(
            _("Flash point, with pressure correction"),
            "t_c",
            "t + 0.25*(101.3 - p)",
            [_row("t", _("observed flash point"), "°C", "expanded"), _row("p", _("atmospheric pressure"), _("kPa"))],
        ),
        "smoke": Starter(
            _("Smoke coefficient"),
            "D_m",
            "V/(L*m) * ln(T_0/T_min)",
            [
                _row("V", _("volume of the chamber"), _("m³")),
                _row("L", _("length of the light path"), _("m")),
                _row("m", _("mass of the specimen"), _("kg"), "expanded"),
                _row("T_0", _("initial transmittance"), "%"),
                _row("T_min", _("lowest transmittance"), "%"),
            ],
        ),
        "mass_loss": Starter(
            _("Mass loss"),
            "Δm",
            "100*(m_1 - m_2)/m_1",
            [_row("m_1", _("mass before the test"), mass), _row("m_2", _("mass after the test"), mass)],
        ),
        "oxygen_index": Starter(
            _("Oxygen index"),
            "OI",
            "100*q_O/(q_O + q_N)",
            [_row("q_O", _("flow of oxygen"), flow), _row("q_N", _("flow of nitrogen"), flow)],
        ),
        "foam": Starter(
            _("Foam expansion"),
            "K",
            "V*ρ/(m_2 - m_1)",
            [
                _row("V", _("volume of the vessel"), _("cm³")),
                _row("ρ", _("density of the solution"), _("g/cm³")),
                _row("m_2", _("mass of the full vessel"), mass),
                _row("m_1", _("mass of the empty vessel"), mass),
            ],
        ),
    }
