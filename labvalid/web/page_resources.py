"""Gives each page of a PDF only the drawings that it shows.

WeasyPrint lists them all on every page, and each centred label of a chart is one. Checking a signature
follows every path to every object, so its time would grow with the pages times the labels.
"""

from typing import Any


def separate_resources(_document: object, pdf: Any) -> None:
    """A `finisher` for WeasyPrint."""

    def resolved(reference: bytes) -> Any:
        return pdf.objects[int(reference.split()[0])]

    for page in map(resolved, pdf.page_references):
        shared = resolved(page["Resources"])
        operations = {each for each in resolved(page["Contents"]).stream if isinstance(each, bytes)}
        shown = {name: each for name, each in shared["XObject"].items() if f"/{name} Do".encode() in operations}
        dictionary = type(shared)
        page["Resources"] = dictionary({**shared, "XObject": dictionary(shown)})
