"""Published examples of budgets, for the self-check."""

from labvalid.i18n import gettext as _
from labvalid.metrology.calculation import Example


def budget_examples() -> list[Example]:
    """Returns them in the active language."""

    def bounded(name: str, value: str, half_width: str, **more: object) -> dict[str, object]:
        return {"name": name, "value": value, "half_width": half_width, "distribution": "rectangular", **more}

    end_gauge = [
        {"name": "l", "value": "50000623", "u": "25", "dof": 18},
        {"name": "d", "value": "215", "u": "5.8", "dof": 24},
        {"name": "d_1", "value": "0", "u": "3.9", "dof": 5},
        {"name": "d_2", "value": "0", "u": "6.7", "dof": 8},
        {"name": "θ", "value": "-0.1", "u": "0.2"},
        bounded("Δ", "0", "0.5", distribution="arcsine"),
        bounded("α", "11.5e-6", "2e-6"),
        bounded("δα", "0", "1e-6", dof=50),
        bounded("δθ", "0", "0.05", dof=2),
    ]
    cadmium: list[dict[str, object]] = [{"name": "m", "value": "100.28", "u": "0.05"}, bounded("P", "0.9999", "0.0001")]
    cadmium.append({"name": "V", "value": "100", "u": "0.07"})
    observed = {
        "V": "5.007 4.994 5.005 4.990 4.999",
        "I": "0.019663 0.019639 0.019640 0.019685 0.019678",
        "φ": "1.0456 1.0438 1.0468 1.0428 1.0433",
    }
    return [
        Example(
            _("GUM (JCGM 100), example H.1 (end gauge)"),
            {
                "kind": "budget",
                "model": "l + d + d_1 + d_2 - l*(δα*(θ + Δ) + α*δθ)",
                "inputs": end_gauge,
                "coverage": {"p": "0.99"},
            },
            [("l", "value", "50000838"), ("u_c", "u_c", "32"), ("k", "k", "2.92")],
        ),
        Example(
            _("Eurachem/CITAC guide QUAM (2012), example A1 (cadmium standard)"),
            {"kind": "budget", "model": "1000*m*P/V", "inputs": cadmium, "coverage": {"k": 2}},
            [("c", "value", "1002.7"), ("u_c", "u_c", "0.9")],
        ),
        Example(
            _("Eurachem/CITAC guide QUAM (2012), example A1, with its units converted"),
            {
                "kind": "budget",
                "model": "m*P/V",
                "units": "convert",
                "unit": "mg/L",
                "inputs": [each | {"unit": unit} for each, unit in zip(cadmium, ("mg", "1", "mL"), strict=True)],
            },
            [("c", "value", "1002.7"), ("u_c", "u_c", "0.9")],
        ),
        Example(
            _("GUM (JCGM 100), example H.2 (resistance from simultaneous observations)"),
            {
                "kind": "budget",
                "model": "V/I*cos(φ)",
                "inputs": [{"name": name, "observations": text.split()} for name, text in observed.items()],
                "simultaneous": [list(observed)],
            },
            [("R", "value", "127.732"), ("u_c", "u_c", "0.071")],
        ),
        Example(
            # Published as 2.00 and ±3.88; the third digit depends on the random numbers.
            _("JCGM 101, example 9.2.3 (Monte Carlo), to two digits"),
            {
                "kind": "budget",
                "model": "a + b + c + d",
                "inputs": [{"name": name, "value": 0, "u": 1, "distribution": "rectangular"} for name in "abcd"],
                "monte_carlo": {},
            },
            [("u", "monte_carlo/u", "2.0"), ("y₁", "monte_carlo/low", "-3.9"), ("y₂", "monte_carlo/high", "3.9")],
        ),
    ]
