import pytest

from tests.api.caller import caller_for
from tests.laboratory import new_draft


@pytest.fixture
def lims(cast):
    return caller_for(cast.analyst)


@pytest.fixture
def empty(cast):
    """A draft without studies."""
    return new_draft(cast, designation="TM 9")
