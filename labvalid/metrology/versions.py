"""The version of the calculations, which signed documents carry."""

# Raise it whenever some study would give another figure or verdict, and enter the kinds concerned under the new number.
CALCULATIONS_VERSION = 2
CORRECTED_KINDS: dict[int, tuple[str, ...]] = {2: ("precision", "trueness", "calibration", "decision")}

REVERSIBLE_VERSIONS = frozenset({2})
"""Those whose corrections `evaluate` can leave out. They excuse no difference in a document made before them."""
