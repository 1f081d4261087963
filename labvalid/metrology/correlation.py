"""Correlations between a budget's inputs (GUM 5.2): typed, or from simultaneous observations."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, combinations

import numpy as np
from numpy.typing import NDArray

from labvalid.i18n import gettext as _
from labvalid.metrology.errors import StudyError, excerpt
from labvalid.metrology.look_alikes import look_alike_note
from labvalid.metrology.quantities import Quantity
from labvalid.metrology.sample import Sample, root, sum_of_products
from labvalid.metrology.schema import check_distinct
from labvalid.metrology.words import quoted

Matrix = NDArray[np.float64]

ROUNDING_OF_EIGENVALUES = 1e-10


def correlation_matrix(
    inputs: Sequence[Quantity], typed: Sequence[tuple[str, str, Decimal]], simultaneous: Sequence[Sequence[str]]
) -> Matrix:
    known = {quantity.name: quantity for quantity in inputs}
    # Lazily, so that a repeated pair is refused before the rest are worked out.
    pairs = chain(
        ((a, b, r, f"correlations/{index}") for index, (a, b, r) in enumerate(typed)),
        *(_observed(known, names, f"simultaneous/{index}") for index, names in enumerate(simultaneous)),
    )
    position, matrix, seen = {name: index for index, name in enumerate(known)}, np.eye(len(known)), set()
    for a, b, r, where in pairs:
        _check_declared(known, (a, b), where)
        if a == b or frozenset((a, b)) in seen:
            raise StudyError(_("The correlation of “%(a)s” and “%(b)s” is already known.") % {"a": a, "b": b}, where)
        if not -1 <= r <= 1:
            raise StudyError(_("“%(value)s” is not a correlation: those lie from −1 to 1.") % {"value": r}, where)
        seen.add(frozenset((a, b)))
        matrix[position[a], position[b]] = matrix[position[b], position[a]] = float(r)
    if seen and _is_impossible(matrix):
        message = _(
            "The correlations between %(names)s cannot all hold at once: their matrix is not positive semi-definite."
        )
        names = list(known)
        raise StudyError(message % {"names": quoted(names[index] for index in _at_fault(matrix))}, "correlations")
    return matrix


def _is_impossible(matrix: Matrix) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] < -ROUNDING_OF_EIGENVALUES)


def _at_fault(matrix: Matrix) -> list[int]:
    """Finds inputs whose correlations are impossible, and would not be without any one of them."""
    needed = list(range(len(matrix)))
    for index in reversed(range(len(matrix))):
        rest = [each for each in needed if each != index]
        if _is_impossible(matrix[np.ix_(rest, rest)]):
            needed = rest
    return needed


def joined(matrix: Matrix, also: Sequence[Sequence[int]] = ()) -> list[list[int]]:
    """The inputs, grouped so that no correlation and none of the sets in `also` crosses two groups."""
    groups = [{index} for index in range(len(matrix))]
    for linked in (*np.argwhere(np.triu(matrix, 1)).tolist(), *also):
        touched = [group for group in groups if group.intersection(linked)]
        groups = [group for group in groups if group not in touched] + [set().union(*touched)]
    return [sorted(group) for group in groups]


def _observed(known: dict[str, Quantity], names: Sequence[str], where: str) -> Iterator[tuple[str, str, Decimal, str]]:
    """GUM 5.2.3."""
    _check_declared(known, names, where)
    check_distinct(names, where)
    series = {name: known[name].observations or () for name in names}
    if len({len(values) for values in series.values()}) != 1 or not all(series.values()):
        message = _("To be simultaneous, %(names)s need the same number of observations each.")
        raise StudyError(message % {"names": ", ".join(names)}, where)
    squares = {name: Sample.of(values).squares for name, values in series.items()}
    for a, b in combinations(names, 2):
        products = sum_of_products(series[a], series[b])
        spread = squares[a] * squares[b]
        size = root(products**2 / spread if spread else Fraction(0))
        yield a, b, Decimal(size if products >= 0 else -size), where


def _check_declared(known: dict[str, Quantity], names: Sequence[str], where: str) -> None:
    for name in names:
        if name not in known:
            message = _("“%(name)s” is correlated, but is not an input.") % {"name": excerpt(name)}
            raise StudyError(f"{message} {look_alike_note(name, known)}".strip(), where)
