import io

from pyhanko.pdf_utils.reader import PdfFileReader

from labvalid.web.pdf import render_pdf
from labvalid.web.svg import svg, text_at
from tests.tools import pdf_pages


def test_a_page_lists_only_its_own_drawings_and_shows_them_all():
    words = [["one"], ["two", "three"]]
    charts = (
        svg("", 90, [text_at(word, 99, 20 * row, "middle") for row, word in enumerate(each, 1)]) for each in words
    )
    pdf, _pages = render_pdf("".join(f'<div style="break-after: page">{chart}</div>' for chart in charts))
    pages = [page.get_object() for page in PdfFileReader(io.BytesIO(pdf)).root["/Pages"]["/Kids"]]
    assert [len(page["/Resources"]["/XObject"]) for page in pages] == [1, 2]
    assert pdf_pages(pdf) == ["one", "two three"]
