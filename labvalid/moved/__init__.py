"""Keeps what has moved importable by its old path, with a `DeprecationWarning` that names the new one."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from labvalid.moved.table import MOVED

_ROOT = "labvalid."
_OLD_MODULES = frozenset(_ROOT + key.partition(":")[0] for key in MOVED)


def install() -> None:
    """Makes Python's imports consult the table of moved names."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # An upgraded checkout may keep the folder for its __pycache__.
            return ModuleSpec(name, _Loader(None), is_package=True)
        spec.loader = _Loader(spec.loader)
        return spec


class _Loader(Loader):
    """Loads what is left of a module, if anything, and lets it answer for the names that it has lost."""

    def __init__(self, source: Loader | None) -> None:
        self._source = source

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)

    def exec_module(self, module: ModuleType) -> None:
        if self._source:
            self._source.exec_module(module)
        else:
            homes = ", ".join(_ROOT + each for each in MOVED[module.__name__.removeprefix(_ROOT)].split())
            warnings.warn(f"{module.__name__} has moved to {homes}.", DeprecationWarning, stacklevel=2)
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)


def _moved_name(module: str, name: str) -> Any:
    if f"{module}.{name}" in _OLD_MODULES:
        return import_module(f"{module}.{name}")
    if name == "__all__":
        return _names_of(module)
    for home, new_name in () if name.startswith("_") else _places(module.removeprefix(_ROOT), name):
        if new_name in (names := vars(import_module(home))):
            warnings.warn(f"{module}.{name} is now {home}.{new_name}.", DeprecationWarning, stacklevel=2)
            return names[new_name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _places(module: str, name: str) -> list[tuple[str, str]]:
    """Returns each module and name under which an old name may now stand."""
    if renamed := MOVED.get(f"{module}:{name}"):
        home, new_name = renamed.split(":")
        return [(_ROOT + home, new_name)]
    return [(_ROOT + home, name) for home in MOVED.get(module, "").split()]


def _names_of(module: str) -> list[str]:
    """Returns the names that `import *` takes from a module: those that it has, and those of its new homes."""
    key = module.removeprefix(_ROOT)
    homes = [import_module(home) for home in (module, *(_ROOT + each for each in MOVED.get(key, "").split()))]
    renamed = [each.partition(":")[2] for each in MOVED if each.startswith(f"{key}:")]
    return [name for home in homes for name in vars(home) if not name.startswith("_")] + renamed
