from datetime import timedelta

import pytest
from django.utils import timezone


@pytest.fixture
def wait(time_machine):
    time_machine.move_to(timezone.now())
    return lambda minutes: time_machine.shift(timedelta(minutes=minutes))
