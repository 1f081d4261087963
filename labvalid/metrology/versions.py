"""The version of the calculations, which signed documents carry."""

# Raise it whenever some study would give another result, and enter the kinds of study concerned under the new number,
# so that verification tells a correction from a forgery.
CALCULATIONS_VERSION = 1
CORRECTED_KINDS: dict[int, tuple[str, ...]] = {}
