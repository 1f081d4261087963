import io
import re

from django.http import FileResponse

MAX_NAME_BYTES = 200
"""File systems take 255 bytes. The rest is for a number in front, and for what a browser adds while it downloads."""

_EXTENSIONS = re.compile(r"(\.\w{1,10}){0,2}$")


def download(content: bytes, name: str, content_type: str = "application/octet-stream") -> FileResponse:
    """Always as a download: a browser must never run what a person uploaded."""
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=safe_name(name), content_type=content_type)


def table_download(content: bytes, name: str, extension: str) -> FileResponse:
    workbook = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    return download(content, f"{name}.{extension}", "text/csv; charset=utf-8" if extension == "csv" else workbook)


def plain_name(name: str) -> str:
    """A file name with no path in it, and no character that a file system refuses."""
    return re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*\u202a-\u202e\u2066-\u2069]', "_", name).strip(" .") or "file"


def safe_name(name: str) -> str:
    """A plain name that any file system has room for. A longer one loses the end of its stem, not its extension."""
    name = plain_name(name)
    if len(name.encode()) <= MAX_NAME_BYTES:
        return name
    stem = _EXTENSIONS.sub("", name, count=1)
    extension = name.removeprefix(stem)
    room = MAX_NAME_BYTES - len(extension.encode())
    return stem.encode()[:room].decode(errors="ignore").rstrip(" .") + extension
