import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server import prepare, serving

expect.set_options(timeout=20_000)

# The shell is the same engine without a window and its toolbars, which cost seconds for each person.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")


# Not for the whole session: Playwright's event loop must be gone before other tests use the database.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        executable = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
        yield playwright.chromium.launch(executable_path=executable, args=["--disable-background-networking"])


@pytest.fixture(scope="session")
def folder_with_a_draft(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    prepare(folder, "from tests.shortcuts import cheap_keys; cheap_keys(); new_draft(Cast())")
    return folder


@pytest.fixture(scope="module")
def server(tmp_path_factory, folder_with_a_draft):
    folder = shutil.copytree(folder_with_a_draft, tmp_path_factory.mktemp("data"), dirs_exist_ok=True)
    with serving(folder) as running:
        yield running


@pytest.fixture
def new_page(browser):
    """A person's own browser. A script error, a breach of the content policy or a foreign request fails the test."""
    contexts, problems = [], []

    def open_page(server, **options):
        context = browser.new_context(base_url=server.address, **options)
        context.set_default_timeout(60_000)
        context.on("weberror", lambda error: problems.append(error.error))
        context.on("request", lambda each: each.url.startswith((server.address, "data:")) or problems.append(each.url))
        context.on("response", lambda each: each.status >= 500 and problems.append(each.url))
        context.on("console", lambda each: "Content Security Policy" in each.text and problems.append(each.text))
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
