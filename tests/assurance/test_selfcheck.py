from django.utils import timezone

from labvalid import __version__
from labvalid.metrology import budget
from labvalid.metrology.examples import examples, run_examples
from labvalid.metrology.kinds import KINDS
from tests.server import labvalid
from tests.tools import page_text, pdf_text


def test_every_kind_of_study_has_a_published_example():
    assert {example.study["kind"] for example in examples()} == set(KINDS)


def test_the_command_writes_a_dated_record(tmp_path):
    done = labvalid(tmp_path / "data", "selfcheck", "--output", tmp_path / "record.pdf")
    assert (done.returncode, "failed" in done.stdout, (tmp_path / "data").exists()) == (0, False, False)
    text = pdf_text((tmp_path / "record.pdf").read_bytes())
    assert all(
        each in text
        for each in ("has passed", f"LabValid {__version__}", f"{timezone.now():%Y-%m}", "0.579 0.57860 passed")
    )


def test_the_figures_are_really_computed(cast, visit, monkeypatch):
    client = visit(cast.auditor)
    assert "has passed" in page_text(client.get("/selfcheck/"))
    monkeypatch.setattr(budget, "hypot", lambda *terms: max(terms))
    assert [check.symbol for check in run_examples() if not check.passed] == ["u_c"] * 3
    assert "has FAILED" in pdf_text(client.get("/selfcheck/?pdf").getvalue())
