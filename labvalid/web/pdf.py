"""HTML to PDF/A-3 by WeasyPrint, which is loaded only when needed and may fetch only packaged assets."""

import contextlib
import io
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labvalid.web.glyphs import printable_html
from labvalid.web.page_resources import separate_resources
from labvalid.web.pagination import balancing_styles, sparse_pages

STATIC_DIR = Path(settings.ASSETS_DIR, "static")
SYSTEM_PACKAGES = "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz0b libharfbuzz-subset0 libfontconfig1"

_BASE_URL = "https://labvalid.invalid/"  # Never contacted: `_fetcher` answers from memory and from the package.
_ASSET_TYPES = {".css": "text/css", ".ttf": "font/ttf"}
# Pango and fontconfig hang when threads share them, and each thread that rendered would keep memory of its own.
# So one thread renders in each process: a thread does not survive a fork.
_RENDERERS: dict[int, ThreadPoolExecutor] = {}


@dataclass(frozen=True)
class EmbeddedFile:
    name: str
    content: bytes
    description: str
    relationship: str
    at: datetime


def missing_libraries() -> str:
    """What to install, if WeasyPrint cannot be loaded."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # It prints advice of its own.
            import weasyprint  # noqa: F401
    except OSError as error:
        message = _("PDFs cannot be made, as a system library is missing (%(cause)s). On Debian, run: %(command)s")
        return message % {"cause": str(error).split(":")[0], "command": f"sudo apt-get install {SYSTEM_PACKAGES}"}
    return ""


def render_pdf(html: str, logo: bytes = b"", files: Sequence[EmbeddedFile] = ()) -> tuple[bytes, list[Any]]:
    """The file, and its pages as WeasyPrint laid them out."""
    if problem := missing_libraries():
        raise ValidationError(problem)
    from weasyprint import CSS, HTML, Attachment
    from weasyprint.text.fonts import FontConfiguration

    attachments = [
        Attachment(
            string=file.content,
            name=file.name,
            description=file.description,
            relationship=file.relationship,
            created=file.at,
            modified=file.at,
        )
        for file in files
    ]

    def lay_out(styles: str) -> Any:
        source = HTML(string=printable_html(html), base_url=_BASE_URL, url_fetcher=_fetcher(logo))
        return source.render(FontConfiguration(), stylesheets=[CSS(string=styles)], pdf_variant="pdf/a-3u")

    def render() -> tuple[bytes, list[Any]]:
        document = lay_out("")
        if styles := balancing_styles(document.pages):
            document = min(document, lay_out(styles), key=lambda each: len(sparse_pages(each.pages)))
        pdf = document.write_pdf(pdf_variant="pdf/a-3u", attachments=attachments, finisher=separate_resources)
        return pdf, document.pages

    return _RENDERERS.setdefault(os.getpid(), ThreadPoolExecutor(1, "pdf")).submit(render).result()


def _fetcher(logo: bytes) -> Any:
    from weasyprint.urls import FatalURLFetchingError, URLFetcher, URLFetcherResponse

    class PackagedAssets(URLFetcher):  # type: ignore[misc]
        """WeasyPrint's own fetcher would read any file of the server and any address."""

        def fetch(self, url: str, headers: object = None) -> Any:
            if url == f"{_BASE_URL}logo.png":
                return URLFetcherResponse(url, logo, {"Content-Type": "image/png"})
            if url.startswith(prefix := f"{_BASE_URL}static/"):
                path = (STATIC_DIR / url.removeprefix(prefix)).resolve()
                if path.is_relative_to(STATIC_DIR.resolve()) and path.suffix in _ASSET_TYPES:
                    return URLFetcherResponse(url, path.read_bytes(), {"Content-Type": _ASSET_TYPES[path.suffix]})
            raise FatalURLFetchingError(f"not a packaged asset: {url}")

    return PackagedAssets(fail_on_errors=True)
