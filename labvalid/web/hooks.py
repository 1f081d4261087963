"""A way for a package to ask something of one that is built on it, which it may not import."""

from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

from django.core.exceptions import ImproperlyConfigured

P = ParamSpec("P")
R = TypeVar("R")


class Hook(Generic[P, R]):
    """A function that one package declares and calls, and that another supplies when Django starts.

    Unlike a signal it has exactly one receiver, and fails without it: a guard must not be skipped in silence.
    """

    def __init__(self) -> None:
        self._function: Callable[P, R] | None = None

    def supply(self, function: Callable[P, R]) -> None:
        self._function = function

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._function is None:
            raise ImproperlyConfigured("No installed app has supplied this hook.")
        return self._function(*args, **kwargs)
