"""Repeatability and reproducibility (order 6.1 and 6.2; ISO 5725-2)."""

from labvalid.metrology.calculation import Calculation
from labvalid.metrology.precision.evaluation import evaluate_precision
from labvalid.metrology.precision.examples import precision_examples
from labvalid.metrology.precision.result import GroupResult, LevelResult, PrecisionResult
from labvalid.metrology.precision.study import PrecisionStudy

__all__ = ["GroupResult", "LevelResult", "PrecisionResult", "PrecisionStudy", "evaluate_precision"]


CALCULATION = Calculation(PrecisionStudy, PrecisionResult, evaluate_precision, precision_examples)
