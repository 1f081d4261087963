"""Making documents as an earlier release made them."""

from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

from labvalid.documents import snapshot
from labvalid.protocols import objections
from labvalid.validations import dossier


@contextmanager
def under_the_first_rules():
    with (
        patch.object(snapshot, "RULES_VERSION", 1),
        patch.object(objections, "RULES_VERSION", 1),
        patch.object(dossier, "compile_dossier", partial(dossier.compile_dossier, rules=1)),
    ):
        yield
