"""Measurement errors as the GOST standards state them, and the preferred numbers of the same school."""
