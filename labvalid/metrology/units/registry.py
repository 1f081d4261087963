"""The closed list of units, and the pint registry that holds only them.

Pint's own registry would read ppt as picopints and Nm as a yarn count.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from threading import Lock
from typing import TYPE_CHECKING, Any, cast

from labvalid.metrology.formula import CONSTANTS

if TYPE_CHECKING:
    from pint import UnitRegistry
    from pint.util import UnitsContainer

# Each entry is a name, its definition for pint, and the symbols that may be typed for it.
_PREFIXES = (
    ("pico", "1e-12", "p п"),
    ("nano", "1e-9", "n н"),
    ("micro", "1e-6", "\u00b5 \u03bc u мк"),
    ("milli", "1e-3", "m м"),
    ("centi", "1e-2", "c с"),
    ("deci", "1e-1", "d д"),
    ("hecto", "1e2", "h г"),
    ("kilo", "1e3", "k к"),
    ("mega", "1e6", "M М"),
    ("giga", "1e9", "G Г"),
)
_WITH_PREFIXES = (
    ("metre", "[m]", "m м"),
    ("gram", "kg / 1000", "g г"),
    ("second", "[s]", "s с"),
    ("ampere", "[A]", "A А"),
    ("kelvin", "[K]", "K К"),
    ("mole", "[mol]", "mol моль"),
    ("litre", "metre ** 3 / 1000", "L l л"),
    ("newton", "kg * metre / second ** 2", "N Н"),
    ("pascal", "newton / metre ** 2", "Pa Па"),
    ("bar", "100000 * pascal", "bar бар"),
    ("joule", "newton * metre", "J Дж"),
    ("watt", "joule / second", "W Вт"),
    ("volt", "watt / ampere", "V В"),
    ("ohm", "volt / ampere", "Ω ohm Ом"),
    ("hertz", "1 / second", "Hz Гц"),
    ("radian", "1", "rad рад"),
)
_WITHOUT_PREFIXES = (
    ("percent", "1e-2", "%"),
    ("permille", "1e-3", "‰"),
    ("ppm", "1e-6", "ppm"),
    ("ppb", "1e-9", "ppb"),
    ("degree", f"{CONSTANTS['pi']} / 180", "° deg"),
    ("minute", "60 * second", "min хв"),
    ("hour", "3600 * second", "h год"),
    ("tonne", "1000 * kg", "t т"),
    ("mercury", "133.322387415 * pascal", "mmHg"),
    # Without its offset: that belongs to an input whose whole unit it is.
    ("celsius", "1 * kelvin", "°C °\u0421 ℃ degC"),
    ("celsius_difference", "1 * kelvin", "Δ°C Δ°\u0421 Δ℃ delta_degC"),
)

NAMES = {
    prefix_symbol + symbol: prefix + name
    for prefix, _factor, prefix_symbols in _PREFIXES
    for prefix_symbol in prefix_symbols.split()
    for name, _definition, symbols in _WITH_PREFIXES
    for symbol in symbols.split()
} | {symbol: name for name, _definition, symbols in (*_WITH_PREFIXES, *_WITHOUT_PREFIXES) for symbol in symbols.split()}
"""The registry's name for each symbol on the list. Pint itself would take a prefix before any unit."""

_LOCK = Lock()  # A registry adds prefixed units to itself as it meets them.


def factor_and_dimension(powers: Iterable[tuple[str, int]]) -> tuple[Fraction, "UnitsContainer"]:
    """Returns the size in SI, and the dimension, of a product of powers of the units with these `NAMES`."""
    with _LOCK:
        registry = _registry()
        product = registry.Unit("")
        for name, power in powers:
            product *= registry.Unit(name) ** power
        return Fraction(cast(Fraction, registry.get_root_units(product)[0])), product.dimensionality


@cache
def _registry() -> "UnitRegistry[Any]":
    import pint  # Takes most of a second, which only budgets that convert should pay.

    registry: UnitRegistry[Any] = pint.UnitRegistry(None, non_int_type=Fraction)
    registry.define("kg = [kg]")
    for name, factor, _symbols in _PREFIXES:
        registry.define(f"{name}- = {factor}")
    for name, definition, _symbols in (*_WITH_PREFIXES, *_WITHOUT_PREFIXES):
        registry.define(f"{name} = {definition}")
    return registry
