"""The API for LIMS and scripts: a thin layer over the same services as the pages."""
