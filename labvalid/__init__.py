"""Method validation for testing laboratories."""

from labvalid import moved

__version__ = "0.4.0"

SOFTWARE = f"LabValid {__version__}"
"""As documents and backups name what made them."""

moved.install()
