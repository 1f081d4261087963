"""What browsers do differently in the grid: focus, selection, the mouse and the clipboard."""

from tests.browser.firefox import running_firefox
from tests.laboratory import PASSWORD

SAVED = "!document.querySelector('#grid[aria-busy]') && document.getElementById('save-state').textContent"
STORED = "JSON.parse(document.getElementById('grid-config').textContent).state.cells"


def cell(row, result):
    return f"[aria-label='Row {row}, Result {result}']"


def test_the_grid_in_firefox(server, tmp_path):
    with running_firefox(tmp_path) as firefox:
        firefox.ask("Navigate", url=f"{server.address.rstrip('/')}/sign-in/?next=/validations/1/start/repeatability/")
        firefox.point("[name=username]")
        firefox.keys("anna", "Tab", PASSWORD, "Enter")
        firefox.wait_for("document.readyState + location.pathname", "complete/validations/1/start/repeatability/")
        firefox.point("main form .btn-primary")
        firefox.wait_for("document.activeElement.ariaLabel", "Row 1, Result 1")

        firefox.point(cell(1, 1))
        firefox.keys("21", "ArrowRight", "22,5", "F8", "spilt", "Enter")
        firefox.wait_for("document.activeElement.value", "22.5")
        firefox.point(cell(1, 1), clicks=2)
        firefox.keys("ArrowLeft", "0")
        # From an empty cell, which has no text of its own for the browser to copy.
        firefox.point(cell(2, 2), cell(1, 1))
        firefox.keys("Control+c", "ArrowDown", "ArrowLeft", "Control+v", "Shift+ArrowDown", "Control+d")
        firefox.point("#grid tbody tr:nth-child(2) th")
        firefox.keys("Control+-")
        firefox.wait_for(SAVED, "All saved")
        firefox.point(cell(1, 1))
        firefox.point("[data-move=insertRows]")
        firefox.keys("7", "Tab", "8", "Tab", "Shift+ArrowLeft", "Shift+ArrowLeft", "Delete", "Control+z")
        firefox.wait_for(SAVED, "All saved")

        firefox.ask("Refresh")
        series = {"0": "201", "excluded_1": "spilt"}
        assert firefox.evaluate(STORED) == {
            "0": {"0": "7", "1": "8"},
            "1": series | {"1": "22,5"},
            "2": series | {"1": "22.5"},
            "3": {"0": "201"},
        }
