import pytest

from labvalid.conformity.models import SignedStatement
from tests.conformity.work import issue, new_statement
from tests.shortcuts import built_once


def _issued(cast, protocol):
    return issue(cast, new_statement(cast, protocol, ["62.1", "62.5"]))


@pytest.fixture
def issued(cast, approved):
    """One sample, 62.3 ± 1.0 against at least 61."""
    return SignedStatement.objects.get(pk=built_once(_issued, cast, approved))
