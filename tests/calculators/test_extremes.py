"""Readings without spread, around zero or of extreme size give a sheet or a message, and never a crash."""

import pytest

from labvalid.calculators.examples import example_of
from labvalid.calculators.kinds import CALCULATORS
from labvalid.calculators.services import scratch_replace
from tests.tools import page_text

READINGS = [("0",), ("5",), ("-3", "3"), ("1e50", "-1e50", "2e49"), ("1e-50", "3e-50", "0"), ("1e45", "1e-45")]
READINGS += [("1.00000000000000000001", "1.00000000000000000002", "1")]


@pytest.mark.parametrize("kind", CALCULATORS)
def test_extreme_readings(cast, visit, kind):
    client = visit(cast.analyst)
    for readings in READINGS:
        example, count = example_of(kind), 0
        for row in [*example.rows, *example.inputs, example.options]:
            for key in row:
                if key.isdecimal() or key in (
                    "estimate",
                    "amount",
                    "reference",
                    "s_r",
                    "s_L",
                    "first",
                    "reading",
                    "U",
                    "R_V",
                    "readings",
                    "expanded",
                    "upper",
                ):
                    row[key], count = readings[count % len(readings)], count + 1
        scratch_replace(cast.analyst, kind, example)
        for address in (f"/calculators/{kind}/", f"/calculators/{kind}/sheet/"):
            response = client.get(address)
            assert response.status_code == 200
            assert not {"nan", "inf", "NaN", "Infinity"} & set(page_text(response).split()), readings
