"""Programs that were written against an earlier release run unchanged against this one."""

import runpy
import sys
from hashlib import sha256
from importlib import import_module
from pathlib import Path

import pytest

from labvalid.grid.edits import CellEdit
from labvalid.moved.table import MOVED

RELEASE = Path(__file__).parent / "0.3.0"

pytestmark = pytest.mark.filterwarnings("ignore:labvalid:DeprecationWarning")


@pytest.mark.once
def test_the_laboratory_of_the_release_runs_unchanged(db):
    source = RELEASE / "laboratory.py"
    assert sha256(source.read_bytes().replace(b"\r\n", b"\n")).hexdigest().startswith("815a158bd13f9eef")
    lab = type("Laboratory", (), runpy.run_path(str(source)))
    cast = lab.Cast()
    cast.change(lab.Cast.existing().colleague, name="Colin Y.")
    lab.add_instrument(cast, "T-1", ("2020-01-01", "2021-01-01", "0.2"))
    draft = lab.complete_draft(cast)
    lab.add_limit(cast, draft, "s_R", "1")
    lab.enter(cast, draft, "interlaboratory", lab.LABORATORIES)
    lab.add_every_further_study(cast, draft)
    assert ("reproducibility", "", "fail") in lab.obstacles(draft)  # S_R = √3.5
    protocol = lab.sign(cast, lab.conclude(cast, draft, "unfit", "S_R is over its limit."))
    assert (protocol.status, lab.pdf_of(protocol)[:5]) == ("approved", b"%PDF-")
    assert lab.revise(cast, protocol).studies.count() == draft.studies.count() >= 12


def released_names():
    """`names.txt` lists each module with the names that it defined or exported."""
    import_module("labvalid.urls")
    lines = (line.partition(":") for line in (RELEASE / "names.txt").read_text("utf-8").splitlines())
    return {module: text.split() for module, _colon, text in lines if module != "labvalid.wsgi"}


def test_every_public_name_of_the_release_is_where_it_was():
    names = released_names()
    lost = [
        f"{module}.{name}" for module in names for name in names[module] if not hasattr(import_module(module), name)
    ]
    assert lost == []


@pytest.mark.parametrize("old", MOVED)
def test_each_line_of_the_table_leads_somewhere(old):
    module, _colon, name = old.partition(":")
    for home, _colon, new_name in (each.partition(":") for each in MOVED[old].split()):
        found = import_module(f"labvalid.{home}")
        if name:
            assert getattr(import_module(f"labvalid.{module}"), name) is vars(found)[new_name]
        else:
            assert found.__file__


def test_no_old_name_could_mean_two_things():
    ambiguous = []
    for module, names in released_names().items():
        old = module.removeprefix("labvalid.")
        homes = [vars(import_module(f"labvalid.{home}")) for home in MOVED.get(old, "").split()]
        meanings = {name: {id(home[name]) for home in homes if name in home} for name in names}
        ambiguous += [f"{old}:{name}" for name in names if len(meanings[name]) > 1 and f"{old}:{name}" not in MOVED]
    assert ambiguous == []


def test_an_old_path_gives_the_same_object_and_warns_where_it_is_used(monkeypatch):
    monkeypatch.delitem(sys.modules, "labvalid.validations.edits", raising=False)
    with pytest.warns(DeprecationWarning, match=r"labvalid\.grid\.edits") as caught:
        from labvalid.validations.edits import CellEdit as Old
    assert (Old, {each.filename for each in caught}) == (CellEdit, {__file__})
    with pytest.raises(ImportError):
        from labvalid.validations.edits import never_there  # noqa: F401


def test_a_star_import_brings_the_names_that_left_a_module_which_still_exists():
    names = {}
    exec("from labvalid.validations.records import *", names)
    assert {"SeriesRecord", "Dossier"} <= names.keys()
