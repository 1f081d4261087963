import re
import sys

from tests.tools import ROOT, run

WITHOUT_DJANGO = "import sys; sys.modules['django'] = None\n"


def test_the_manuals_cells_print_what_it_shows_where_django_cannot_be_imported():
    # On paper: every s is 0.5; u_c = √(0.5² + 1.2²) = 1.3, of whose square 0.25 is 15 %.
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    cells, printed = (re.findall(rf"```{language}\n(.+?)```", page, re.S) for language in ("python", "text"))
    done = run(sys.executable, "-X", "utf8", "-c", WITHOUT_DJANGO + "".join(cells), cwd=ROOT)
    assert (len(cells), done.stderr, done.stdout) == (3, "", "".join(printed))
