"""The calculators' examples by key, for programs."""

from labvalid.calculators.kinds import CALCULATORS
from labvalid.studies.example import Example


def example_of(kind: str) -> Example:
    """Returns the example of a calculator, in the active language."""
    return CALCULATORS[kind].example()
