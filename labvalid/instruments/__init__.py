"""The register of measuring instruments, with their accuracy classes and calibrations."""
