"""Outside programs: poppler as an independent reader of PDFs, and the `labvalid` command."""

import html
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
LABVALID = str(Path(sys.executable).with_name("labvalid"))
NOT_LAID_OUT = "Not laid out"

needs_reference_cases = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are not here")


def reference_case(file, name):
    cases = json.loads((SHARED / "reference" / file).read_text(encoding="utf-8"))
    return next(case for case in cases if name in case["name"])


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)


def poppler(program, pdf, *options, after=()):
    with tempfile.NamedTemporaryFile(suffix=".pdf") as file:
        Path(file.name).write_bytes(pdf)
        printed = run(program, *options, file.name, *after).stdout
    assert NOT_LAID_OUT not in printed, "a test that reads a PDF through a helper needs the marker `reads_pdfs`"
    return printed


def pdf_pages(pdf, order="-layout"):
    pages = poppler("pdftotext", pdf, order, after=["-"]).split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def pdf_text(pdf, order="-layout"):
    return " ".join(pdf_pages(pdf, order))


def fonts_of(pdf):
    """Their names, without the prefix of a subset."""
    return {line.split()[0].split("+")[-1] for line in poppler("pdffonts", pdf).splitlines()[2:]}


def embedded_files(pdf):
    with tempfile.TemporaryDirectory() as folder:
        poppler("pdfdetach", pdf, "-saveall", "-o", folder)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def valid_signatures(pdf):
    """The fields that pdfsig finds validly signed, if the last signature covers the whole file."""
    reports = poppler("pdfsig", pdf).split("Signature #")[1:]
    valid = [report for report in reports if "Signature is Valid" in report]
    if not valid or "- Total document signed" not in valid[-1]:
        return []
    return [re.search(r"Field Name: (\w+)", report)[1] for report in valid]


def page_text(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", response.content.decode())).split())


FOUR_SIGNATURES = ["responsible", "head_of_unit", "quality_manager", "director"]
