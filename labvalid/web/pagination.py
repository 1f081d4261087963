"""Finds the pages of a PDF that hold only the last few lines of a section, and gives them more.

The style sheet's rules keep things together, and make such a page rare. They cannot know how full a page is.
"""

from collections.abc import Sequence
from typing import Any

# Parts of a page's height. A fifth is about ten lines.
_SPARSE, _FULL, _ROW = 0.2, 0.6, 0.03


def sparse_pages(pages: Sequence[Any]) -> list[int]:
    """The indices of the nearly empty pages that follow a well-filled one. The pages are WeasyPrint's."""
    fills = [_fill(page._page_box) for page in pages]
    return [index for index in range(1, len(pages)) if fills[index] < _SPARSE and fills[index - 1] > _FULL]


def balancing_styles(pages: Sequence[Any]) -> str:
    """Styles that end the page before each sparse one early, so that more moves on. Empty if there is none."""
    rules = []
    for index in sparse_pages(pages):
        before, sparse = pages[index - 1]._page_box, pages[index]._page_box
        free, lacking = 1 - _fill(before), _SPARSE + _ROW - _fill(sparse)
        rules.append(f"@page :nth({index}) {{ padding-bottom: {before.height * (free + lacking):.0f}px }}")
    return "\n".join(rules)


def _fill(page: Any) -> float:
    """How far down its text, tables and pictures reach."""
    bottom = _bottom(page.children[0])
    return float((bottom - page.content_box_y()) / (page.height + page.padding_bottom))


def _bottom(box: Any) -> float:
    # A box that was broken keeps the height that it had, so only its last part can tell.
    inside = [child for child in getattr(box, "children", ()) if child.style["position"] != "fixed"]
    if not inside or box.element_tag in ("tr", "figure"):
        return float(box.position_y + box.margin_height())
    return max(map(_bottom, inside))
