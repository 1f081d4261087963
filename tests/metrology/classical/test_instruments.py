"""Accuracy classes, loading and AC voltmeters, against the circuits and waveforms themselves."""

import numpy as np
import pytest
from pytest import approx

from labvalid.metrology import evaluate
from tests.metrology.tools import assert_refused, codes

PHASE = (np.arange(200_000) + 0.5) / 200_000
SINE = np.sin(2 * np.pi * PHASE)
WAVES = {
    "sine": SINE,
    "triangle": 1 - 4 * abs(PHASE - 0.5),
    "sawtooth": 2 * PHASE - 1,
    "square": np.sign(SINE),
    "half_wave": np.maximum(SINE, 0),
    "full_wave": abs(SINE),
    "pulse": 1.0 * (PHASE < 0.15),
}
DETECTORS = {"peak": np.max, "rms": lambda u: np.sqrt(np.mean(u**2)), "average": lambda u: np.mean(abs(u))}


def classed(reading, accuracy, limits=None, **more):
    return {"kind": "accuracy_class", "reading": reading, "class": accuracy, "range": limits, **more}


def loading(instrument, **figures):
    return {"kind": "loading", "instrument": instrument, **figures}


def voltage(**more):
    return {"kind": "ac_voltage", "reading": 1, "detector": "rms", **more}


@pytest.mark.parametrize(
    ("limits", "more", "normalizing"),
    [
        ([0, 60], {}, 60),
        ([0, 60], {"electrical": True}, 60),
        ([-80, 60], {}, 80),
        ([-80, 60], {"electrical": True}, 140),
        ([45, 55], {}, 10),
        ([45, 55], {"normalizing_value": 50}, 50),
    ],
)
def test_the_normalizing_value(limits, more, normalizing):
    assert evaluate(classed(50, {"reduced": 1}, limits, **more)).absolute == normalizing / 100


@pytest.mark.parametrize(
    ("accuracy", "at_zero", "at_minus_50"),
    [
        ({"reduced": 2}, 4, 4),
        ({"relative": 2}, 0, 1),
        ({"c": "0.5", "d": "0.1"}, 0.2, 50 * (0.5 + 0.1 * (200 / 50 - 1)) / 100),
        ({"a": "0.3", "b": "0.01"}, 0.3, 0.8),
    ],
)
def test_every_class_holds_at_zero_and_below(accuracy, at_zero, at_minus_50):
    zero, negative = (evaluate(classed(reading, accuracy, [-200, 100])) for reading in (0, -50))
    assert (zero.absolute, zero.relative_percent, codes(zero)) == (at_zero, None, ["zero_reading"])
    expected = approx([at_minus_50, 2 * at_minus_50, at_minus_50 / 2])
    assert [negative.absolute, negative.relative_percent, negative.reduced_percent] == expected


@pytest.mark.parametrize("position", [20, 40, 70])
def test_an_ohmmeters_error_is_what_a_shift_of_its_pointer_reads(position):
    def ohms(at):
        return 1000 * at / (80 - at)

    slope = (ohms(position + 1e-4) - ohms(position - 1e-4)) / 2e-4
    result = evaluate(classed(ohms(position), {"reduced": "2.5"}, scale={"length": 80, "position": position}))
    assert (result.absolute, result.reduced_percent) == (approx(slope * 80 * 0.025), 2.5)


def test_the_corrections_give_back_the_undisturbed_circuit():
    current = evaluate(loading("ammeter", reading=12 / (470 + 30), R_meter=30, R_load=470))
    assert (current.corrected, current.error_percent) == approx((12 / 470, -6))
    loaded = 1 / (1 / 4000 + 1 / 20_000)
    shown = 12 * loaded / (loaded + 2000)
    result = evaluate(loading("voltmeter", reading=shown, R_meter=20_000, R_load=4000, R_source=2000))
    assert (result.corrected, result.correction) == approx((8, 8 - shown))


def test_both_circuits_give_back_the_resistor():
    spanning_both = evaluate(loading("ammeter_and_voltmeter", U=0.02 * (200 + 5), I=0.02, R_A=5))
    spanning_one = evaluate(loading("ammeter_and_voltmeter", U=4, I=4 / 200 + 4 / 1800, R_V=1800))
    assert (spanning_both.corrected, spanning_both.error_percent) == approx((200, 2.5))
    assert (spanning_one.corrected, spanning_one.error_percent, spanning_one.correction) == approx((200, -10, 20))


def test_a_zero_reading_has_a_method_error_and_an_ideal_source_has_none():
    assert evaluate(loading("ammeter", reading=0, R_meter=1, R_load=3)).error_percent == -25
    assert evaluate(loading("voltmeter", reading=5, R_meter=1, R_load=3, R_source=0)).corrected == 5
    assert codes(evaluate(loading("voltmeter", reading=5, R_meter=1, R_load=3))) == ["no_source_resistance"]


@pytest.mark.parametrize("waveform", WAVES)
@pytest.mark.parametrize("closed", [False, True])
def test_a_simulated_voltmeters_reading_gives_back_the_voltage(waveform, closed):
    wave = 7 * WAVES[waveform]
    expected = approx([*(detect(wave) for detect in DETECTORS.values()), wave.mean()], abs=1e-3)
    described = {"waveform": waveform, "closed_input": closed, "duty_cycle": 0.15 if waveform == "pulse" else None}
    for detector, detect in DETECTORS.items():
        for scale in ("peak", "rms"):
            reading = detect(wave - closed * wave.mean()) * DETECTORS[scale](SINE) / detect(SINE)
            result = evaluate(voltage(reading=float(reading), detector=detector, scale=scale, **described))
            assert [result.peak, result.rms, result.average_rectified, result.dc] == expected


def test_typed_factors():
    result = evaluate(voltage(reading=6, crest_factor=3, form_factor="1.5", closed_input=True))
    assert [result.peak, result.rms, result.average_rectified] == approx([18, 6, 4])
    assert (result.dc, codes(result)) == (None, ["dc_unknown"])
    assert codes(evaluate(voltage(crest_factor="1.11", form_factor="1.41"))) == ["factors_exchanged"]


@pytest.mark.parametrize(
    ("bad", "where", "said"),
    [
        (classed(11, {"reduced": 1}, [0, 10]), "reading", "11 is outside"),
        (classed(1, {"reduced": 1}, [10, 0]), "range", "lower limit first"),
        (classed(1, {"c": 1, "d": 1}), "range", "needs"),
        (classed(1, {"reduced": 1, "relative": 1}), "class", "one of"),
        (classed(1, {"a": 0}), "class", "greater than zero"),
        (classed(1, {"reduced": 1}, scale={"length": 8, "position": 8}), "scale/position", "not inside"),
        (classed(1, {"relative": 1}, scale={"length": 8, "position": 4}), "scale", "reduced class"),
        (loading("ammeter", reading=1, R_meter=1), "R_load", "missing"),
        (loading("ammeter", reading=1, R_meter=1, R_load=1, U=1), "U", "no part"),
        (loading("voltmeter", reading=1, R_meter=0, R_load=1), "R_meter", "greater than zero"),
        (loading("ammeter_and_voltmeter", U=1, I=1), "R_A", "or R_V"),
        (loading("ammeter_and_voltmeter", U="0.3", I="0.1", R_A=3), "R_A", "must exceed"),
        (loading("ammeter_and_voltmeter", U="0.3", I="0.1", R_V=3), "R_V", "must be below"),
        (voltage(), "waveform", "either"),
        (voltage(waveform="sine", crest_factor=2), "waveform", "either"),
        (voltage(waveform="pulse"), "duty_cycle", "need"),
        (voltage(waveform="pulse", duty_cycle=25), "duty_cycle", "0.25"),
        (voltage(crest_factor="0.7", form_factor=1), "crest_factor", "below 1"),
    ],
)
def test_refusals(bad, where, said):
    assert_refused(bad, where, said)
