"""Takes the manual's pictures from the example laboratory. Needs what `make test` installs."""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

IMAGES = Path(__file__).parent.parent / "docs" / "images"
LABVALID = Path(sys.executable).with_name("labvalid")
WIDTH = 1280


def picture(page: Page, name: str, height: int | None = None) -> None:
    """Of the whole page, or of a window of that height."""
    page.wait_for_load_state()
    page.mouse.move(0, 0)
    page.set_viewport_size({"width": WIDTH, "height": height or 600})
    Image.open(BytesIO(page.screenshot(full_page=not height))).convert("RGB").quantize().save(IMAGES / f"{name}.png")


def follow(page: Page, name: str) -> None:
    page.get_by_role("link", name=re.compile(name)).first.click()


def as_analyst(page: Page) -> None:
    follow(page, r"-005$")
    picture(page, "checklist")
    page.locator("#step-repeatability").get_by_role("link").click()
    page.wait_for_selector("#save-state[data-state=saved]")
    picture(page, "grid", 1080)
    page.goto("/")
    follow(page, r"S-\d+-002$")
    page.wait_for_selector("#save-state[data-state=saved]")
    picture(page, "statement", 1125)


def as_quality_manager(page: Page) -> None:
    picture(page, "home")
    follow(page, "Review and sign")
    picture(page, "signing", 1210)


def as_auditor(page: Page) -> None:
    page.goto("/protocols/")
    picture(page, "register")
    with page.expect_download() as download:
        page.get_by_role("row", name=re.compile("-002")).get_by_role("link", name="PDF").click()
    page.goto("/verify/")
    page.locator("[type=file]").set_input_files(download.value.path())
    page.get_by_role("button", name="Verify").click()
    page.wait_for_selector(".notice-success")
    picture(page, "verification", 820)


def as_administrator(page: Page) -> None:
    page.goto("/people/")
    picture(page, "people")


def in_ukrainian(page: Page) -> None:
    page.get_by_role("button", name="Українська").click()
    follow(page, r"-005$")
    picture(page, "checklist-uk")


TOURS: list[tuple[str, Callable[[Page], None]]] = [
    ("analyst", as_analyst),
    ("quality_manager", as_quality_manager),
    ("auditor", as_auditor),
    ("administrator", as_administrator),
    ("analyst", in_ukrainian),
]


def main() -> None:
    with subprocess.Popen([LABVALID, "demo", "--port", "0"], stdout=subprocess.PIPE, text=True) as demo:
        try:
            address = next(found[0] for line in demo.stdout or [] if (found := re.search(r"http://\S+", line)))
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                for role, tour in TOURS:
                    page = browser.new_page(base_url=address, viewport={"width": WIDTH, "height": 600})
                    page.goto("/sign-in/")
                    page.locator(f"button[value={role}]").click()
                    page.get_by_role("button", name="Sign out").wait_for()
                    tour(page)
        finally:
            demo.terminate()


if __name__ == "__main__":
    main()
