import doctest
import sys
from fractions import Fraction
from math import cos, hypot, pi, radians, sin, sqrt
from random import Random

import pytest

from labvalid.metrology import evaluate
from labvalid.metrology.units import reading
from labvalid.metrology.units.reading import read_unit
from tests.metrology.tools import assert_refused, budget, budget_study, codes
from tests.tools import run


def study(model, unit, options=None, **inputs):
    """An input is "value unit", with u = 0.1, or its description."""
    described = {
        name: x if isinstance(x, dict) else dict(zip(("value", "unit"), x.split(" ", 1), strict=False), u="0.1")
        for name, x in inputs.items()
    }
    return budget_study(model, described, units="convert", unit=unit, **options or {})


# Each size follows from the definitions in the SI Brochure.
@pytest.mark.parametrize(
    ("typed", "size", "base"),
    [
        ("mm мм", "1e-3", "m"),
        ("µm μm um мкм", "1e-6", "m"),
        ("cm см", "1e-2", "m"),
        ("ms мс", "1e-3", "s"),
        ("min хв", "60", "s"),
        ("h год", "3600", "s"),
        ("t т Mg", "1000", "kg"),
        ("pg пг", "1e-15", "kg"),
        ("L l л dm³ дм3 dm^3", "1e-3", "m3"),
        ("ммоль mmol", "1e-3", "mol"),
        ("hPa гПа mbar мбар", "100", "kg/m/s2"),
        ("mmHg", "133.322387415", "N/m²"),
        ("кН kN", "1000", "kg m s⁻²"),
        ("МДж MJ", "1e6", "N·m"),
        ("кВт×год kW*h", "3.6e6", "J"),
        ("Вт/(м·К) W/m/K W/(m·°C) W·(m·Δ°C)^-1", "1", "kg*m/s^3/K"),
        ("J/kg·K", "1", "m2 K/s2"),
        ("kΩ k\u2126 kohm кОм", "1000", "V/A"),
        ("мВ mV", "1e-3", "Вт/А"),
        ("ГГц GHz", "1e9", "1/s"),
        ("% cm/m", "1e-2", "1"),
        ("‰ mrad мрад", "1e-3", "1"),
        ("ppm мг/кг", "1e-6", "1"),
        ("ppb нг/г", "1e-9", "1"),
        ("°C °\u0421 ℃ degC Δ°C delta_degC К", "1", "K"),
    ],
)
def test_a_listed_unit_has_its_size_and_dimension(typed, size, base):
    for unit in map(read_unit, typed.split()):
        assert (unit.factor, unit.dimension) == (Fraction(size), read_unit(base).dimension), unit.text


@pytest.mark.parametrize(
    "typed",
    [
        "ppt",
        "Nm",
        "pH",
        "C",
        "KG",
        "Kg",
        "kt",
        "mh",
        "k%",
        "m°C",
        "mM",
        "°F",
        "meter",
        "in",
        "m^10",
        "m10",
        "m^0.5",
        "10",
        "mg/100g",
        "m/",
        "(m",
        "m)",
        "m**2",
        "(m^9)^9",
        "pm^9",
    ],
)
def test_any_other_unit_is_refused_by_name(typed):
    assert_refused(study("a", "1", a=f"1 {typed}"), "inputs/0/unit", typed)
    assert_refused(study("a", typed, a="1"), "unit", typed)


def test_the_example_in_the_docstring_holds():
    assert doctest.testmod(reading) == (0, 1)


def test_pint_is_not_loaded_for_labels():
    entered = budget_study("a", {"a": {"value": 1, "u": 1, "unit": "m"}}, unit="mm")
    program = (
        f"import sys; from labvalid.metrology import evaluate; print(evaluate({entered}).value, 'pint' in sys.modules)"
    )
    assert run(sys.executable, "-c", program).stdout.split() == ["1.0", "False"]


def test_rows_keep_their_units_and_all_else_takes_the_results():
    a = {"value": "2", "unit": "m", "expanded": "600", "k": "2", "u_unit": "µm"}
    b = {"observations": ["14.6", "15.4"], "unit": "mm"}
    options = {"coverage": {"k": 2}, "limits": {"U": "0.1"}}
    result = evaluate(study("a + b", "cm", options, a=a, b=b))
    assert [(row.value, row.u, row.sensitivity, row.contribution) for row in result.inputs] == [
        pytest.approx((2, 0.0003, 100, 0.03)),
        pytest.approx((15, 0.4, 0.1, 0.04)),
    ]
    assert (result.stated.value, result.stated.bound, result.verdict) == ("201.50", "0.10", "pass")


def test_a_tie_survives_a_factor_without_an_end_in_decimal():
    for typed, stated in ("1.25", "1.2"), ("1.35", "1.4"), ("2.45", "2.4"), ("7.55", "7.6"):
        entered = study("q", "L/min", {"coverage": {"k": 2}}, q={"value": typed, "u": "1", "unit": "л/хв"})
        assert evaluate(entered).stated.value == stated


def test_any_choice_of_units_gives_what_labels_give_in_si():
    random, model = Random(1), "m*sqrt(a^2 + b^2)/t^2 + F"
    sizes = {
        "m": {"kg": 1, "г": 1e-3, "t": 1e3},
        "a": {"m": 1, "мм": 1e-3, "km": 1e3},
        "b": {"m": 1, "cm": 1e-2, "µm": 1e-6},
        "t": {"s": 1, "хв": 60, "h": 3600},
        "F": {"N": 1, "кН": 1e3, "g·cm/s²": 1e-5},
    }
    for _ in range(25):
        in_si = {name: (random.uniform(1, 9), random.uniform(0.01, 0.1)) for name in sizes}
        chosen = {name: random.choice(list(units.items())) for name, units in sizes.items()}
        inputs = {
            name: {"value": in_si[name][0] / size, "u": in_si[name][1] / size, "unit": unit}
            for name, (unit, size) in chosen.items()
        }
        options = {"correlations": [["a", "b", "0.6"]], "monte_carlo": {"trials": 1000}}
        found, expected = evaluate(study(model, "mN", options, **inputs)), budget(model, in_si, **options)
        figures = [(each.value, each.u_c, each.monte_carlo.low, each.monte_carlo.u) for each in (found, expected)]
        assert figures[0] == pytest.approx([1000 * each for each in figures[1]], rel=1e-9)


def test_an_angle_goes_in_as_radians_and_comes_out_as_degrees():
    result = evaluate(study("cos(θ)", "1", θ="30 °"))
    assert (result.value, result.u_c) == pytest.approx((cos(pi / 6), sin(pi / 6) * radians(0.1)))
    assert evaluate(study("atan(y/x)", "deg", y="1 m", x="100 cm")).value == pytest.approx(45)


@pytest.mark.parametrize(
    ("model", "unit", "value"),
    [
        ("t", "K", 293.15),
        ("t + d", "°C", 22),
        ("t + T", "°C", 320),
        ("(t + s)/2", "°C", 35),
        ("t/3 + s*(2/3)", "°C", 40),
        ("2*t - s", "℃", -10),
        ("-t + s", "°C", 30),
        ("s - t", "mK", 30000),
        ("abs(t - s) + d", "°C", 32),
        ("(s - t)/T", "%", 10),
        ("T + d", "Δ°C", 302),
    ],
)
def test_temperatures_and_their_differences_are_told_apart(model, unit, value):
    assert evaluate(study(model, unit, t="20 °C", s="50 °C", d="2 Δ°C", T="300 K")).value == value


def test_the_uncertainty_of_a_celsius_temperature_is_a_difference_also_in_monte_carlo():
    t = {"value": "20", "u_percent": "1", "unit": "°C"}
    d = {"value": "0", "u": "150", "unit": "K", "u_unit": "mK"}
    result = evaluate(study("t + d", "°C", {"monte_carlo": {"trials": 100_000}}, t=t, d=d))
    simulated = result.monte_carlo
    assert result.u_c == pytest.approx(hypot(0.2, 0.15))
    assert (simulated.mean, simulated.u, simulated.high) == pytest.approx((20, 0.25, 20.49), abs=0.01)


def test_equal_values_in_different_units_cancel_exactly():
    result = evaluate(study("c*(p - q)", "kPa", c="1", p="101.31 kPa", q="1.0131 bar"))
    assert (result.value, result.inputs[0].sensitivity, codes(result)) == (0, 0, ["zero_sensitivity"])


@pytest.mark.parametrize(
    ("model", "unit", "said"),
    [
        ("L + m", "mm", ["“L” (mm)", "“m” (кг)"]),
        ("L + 1", "mm", ["“L” (mm)", "u = 0"]),
        ("L + n", "mm", ["“n” (no unit)"]),
        ("m/L^3", "kg/m2", ["kg·m⁻³", "kg/m2", "“m” (кг)"]),
        ("sqrt(L)", "mm", ["m^(1/2)"]),
        ("L^0.333", "mm", ["m^0.333,"]),
        ("ln(L)", "1", ["“L” (mm)"]),
        ("n^L", "1", ["exponent", "“L” (mm)"]),
        ("L^n", "mm", ["“L” (mm)", "“n”"]),
        ("t*L", "K·m", ["“t” (°C)", "Δ°C", "takes K"]),
        ("t/s", "1", ["“t” (°C), “s” (°C)"]),
        ("1/t", "1/K", ["“t” (°C)"]),
        ("abs(t)", "K", ["“t” (°C)"]),
        ("t + s", "°C", ["“t” (°C), “s” (°C)", "Δ°C"]),
        ("T - t", "K", ["“t” (°C)"]),
        ("t", "Δ°C", ["°C or K"]),
        ("T", "°C", ["K or Δ°C"]),
        ("d", "°C", ["K or Δ°C"]),
        ("t - s + T", "°C", ["K or Δ°C"]),
        ("t/(1 - 1)", "K", ["division by zero"]),
        ("L + x", "mm", ["no input has this name"]),
    ],
)
def test_units_that_do_not_fit_are_refused_with_the_inputs_named(model, unit, said):
    entered = study(model, unit, L="0 mm", m="1 кг", n="2", t="20 °C", s="50 °C", d="2 Δ°C", T="300 K")
    for text in said:
        assert_refused(entered, "model", text)


def test_a_constant_exponent_raises_the_unit():
    assert evaluate(study("V^(1/3)", "cm", V="8 L")).value == pytest.approx(20)
    assert evaluate(study("V^0 + n^n", "1", V="8 L", n="50 %")).value == pytest.approx(1 + sqrt(0.5))


def test_the_new_keys_are_refused_where_they_would_be_ignored():
    a = {"value": 1, "u": 1, "unit": "m", "u_unit": "mm"}
    assert_refused(budget_study("a", {"a": a}), "inputs/0/u_unit", "not converted")
    assert_refused(budget_study("a", {"a": a}, units="convert"), "unit", "pure number is 1")
    assert_refused(study("a", "m", a=a | {"u_unit": "g"}), "inputs/0/u_unit", "“a”: An uncertainty in g")
    for way in {"value": 1, "u_percent": 1}, {"observations": [1, 2]}:
        assert_refused(study("a", "m", a={"unit": "m", "u_unit": "mm"} | way), "inputs/0/u_unit", "goes only with")


def test_a_power_of_ten_as_a_factor_warns():
    warns = ["100*a", "a/1000", "a*0,01", "1e6/a", "a*10^-3", "-100*a", "1/100*a"]
    for model in [*warns, "10*a", "a/0.1", "200*a", "a + 100", "a^100", "0*a + a"]:
        assert ("scale_factor" in codes(evaluate(study(model, "1", a="1")))) == (model in warns), model


def test_an_angle_converted_by_hand_warns():
    wrong = ["cos(θ*pi/180)", "sin(π*θ/90)", "tan(θ/57.3)", "sin(0.0175*θ)", "cos(90 - θ)", "θ/360", "pi/180*(θ + x)"]
    right = ["cos(θ)", "sin(θ/2)", "cos(pi/2 - θ)", "cos(x*pi/180)", "180*sin(θ)", "θ/(2*pi)", "asin(x)*180/pi"]
    cases = [
        *((each, "1", each in wrong) for each in wrong + right),
        ("asin(x)*180/pi", "°", True),
        ("asin(x)", "°", False),
    ]
    for model, unit, warns in cases:
        assert ("angle_by_hand" in codes(evaluate(study(model, unit, θ="30 °", x="0.5")))) == warns, model


def test_a_factor_that_leads_to_the_results_unit_warns():
    inputs = {"V": "1 L", "t": "30 s", "s": "100 m", "w": "2 %", "τ": "2 min"}
    wrong = {"V/t*60": "L/min", "3.6*s/t": "km/h", "10*w": "g/kg", "(s + s)/(60*τ)": "m/s", "τ/60": "h"}
    right = {"V/t": "L/min", "2*s/t": "km/h", "10*V": "L", "2*w": "g/kg"}
    for model, unit in (wrong | right).items():
        assert ("scale_factor" in codes(evaluate(study(model, unit, **inputs)))) == (model in wrong), model


def test_a_pure_number_in_a_sum_with_a_percentage_warns():
    wrong = ["w*(100 - v)/(100 - w)", "(21 - 11)/(21 - w)", "w + 0.5", "2 - lg(w)", "100 - w - v", "θ + 0.5", "q - 5"]
    wrong += ["100 - (w + v)/2", "q*(1 - w) + 2"]
    right = ["q/(1 - w)", "2 - w/v", "x + 2", "-lg(w)", "w - v", "pi/2 - θ", "2 + sin(θ)", "(1 + w)^2 + 3", "w + 0"]
    for model in wrong + right:
        result = evaluate(study(model, "1", w="12 %", v="5 %", q="50 mg/kg", θ="30 °", x="0.5"))
        assert ("number_beside_unit" in codes(result)) == (model in wrong), model


def test_the_warning_of_a_pure_number_names_each_input_beside_it():
    (warning,) = evaluate(study("(100 - v)/(100 - w)", "1", w="12 %", v="5 %")).warnings
    assert "“v”, “w”, 100 is a pure number" in warning.message


def test_an_input_without_a_unit_in_a_sum_with_a_percentage_warns():
    for model, warns in ("h - w", True), ("h*w", False), ("h + 1", False):
        assert ("input_without_unit" in codes(evaluate(study(model, "%", h="100", w="12 %")))) == warns, model


def test_an_uncertainty_in_per_cent_of_an_input_in_another_unit_warns():
    for unit, u_unit, warns in ("mg/kg", "%", True), ("1", "%", True), ("%", "%", False), ("%", "ppm", False):
        result = evaluate(study("w", unit, w={"value": "50", "unit": unit, "u": "2", "u_unit": u_unit}))
        assert ("absolute_per_cent" in codes(result)) == warns, unit


def test_a_normal_cubic_metre_is_not_taken_for_a_cubic_nanometre():
    assert [reading.is_listed(each) for each in ("мг/нм³", "mg/nm3", "nm²", "нм")] == [False, False, True, True]
