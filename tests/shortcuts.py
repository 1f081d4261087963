"""Cheaper ways to the same starting point. The whole-job tests in the browser take none of them."""

import functools
import itertools
import re
from hashlib import sha256
from pathlib import Path
from unittest.mock import patch as patched

from cryptography.hazmat.primitives.asymmetric import rsa
from django.apps import apps
from django.conf import settings
from django.utils import timezone
from fontTools import subset
from pyhanko.pdf_utils.reader import HistoricalResolver

from labvalid.audit.models import Entry, Head
from labvalid.documents import rendering
from labvalid.documents.rendering import STAMP_FONT
from labvalid.documents.services import signing
from labvalid.signing import certificates, sealing
from labvalid.web.pdf import render_pdf
from tests.tools import NOT_LAID_OUT

_built = {}
_paths = {}
_laid_out = set()
# The QR code, and whatever word has a digit in it: figures, dates, numbers of documents and fingerprints.
_FIGURES = re.compile(r'<svg[^>]* class="qr".*?</svg>|\b\w*\d\w*', re.S)
_SIGNATURE_BOX = re.compile(r'id="signature-\w+"')


@functools.cache
def _key(number):
    return rsa.generate_private_key(65537, 2048)


def cheap_keys(patch=setattr, first=0):
    """Short keys, the same in every test, under a seal that takes no time to open."""
    numbers = itertools.count(first)
    patch(certificates, "new_key", lambda: _key(next(numbers)))
    patch(sealing, "COSTS", (1, 8, 1))


def built_once(build, *arguments):
    """Gives the key of what `build` makes. Later tests that start from the same state get a copy of its rows."""
    key = (build, timezone.localdate(), *Head.objects.values_list("hash", flat=True))
    if key in _built:
        _replay(*_built[key][1:])
    else:
        before = _rows()
        # A later test may read the PDF that this one does not.
        with patched.object(rendering, "render_pdf", render_pdf), patched.object(signing, "STAMP_FONT", STAMP_FONT):
            _built[key] = getattr(build(*arguments), "pk", None), before, _rows()
    return _built[key][0]


def _replay(before, after):
    last = Head.objects.values_list("number", flat=True).first()
    for number, link in ((row["id"], row["hash"]) for row in after[Entry].values()):
        if last and number > last:  # Its trigger lets the head move only by one.
            Head.objects.update(number=number, hash=link)
    for model, rows in after.items():
        old, records = before[model], model._base_manager
        records.filter(pk__in=old.keys() - rows.keys()).delete()
        records.bulk_create(model(**row) for pk, row in rows.items() if pk not in old)
        for pk in old.keys() & rows.keys():
            if rows[pk] != old[pk] and model is not Head:
                records.filter(pk=pk).update(**rows[pk])


def _rows():
    ours = [model for model in apps.get_models() if model.__module__.startswith("labvalid.")]
    return {model: {row[model._meta.pk.attname]: row for row in model._base_manager.values()} for model in ours}


def remember_pdf_paths(patch=setattr):
    """pyHanko maps each signed revision before it compares them; the same bytes need mapping only once."""
    load = HistoricalResolver._load_reverse_xref_cache

    def load_once(revision):
        content = revision.reader.stream.getvalue()
        end = content.find(b"%%EOF", revision.reader.xrefs.get_startxref_for_revision(revision.revision))
        key = sha256(content[:end]).digest()
        revision._indirect_object_access_cache = _paths.get(key)
        load(revision)
        _paths[key] = revision._indirect_object_access_cache

    patch(HistoricalResolver, "_load_reverse_xref_cache", load_once)


def spare_layouts(patch=setattr, *, always=False):
    """Prints only the signature boxes of a document that differs from one laid out before in its figures alone.

    Its HTML is still written, and the PDF still holds the snapshot and the files, and is signed and verified.
    """

    def render(html, *more):
        wording = hash(_FIGURES.sub("", html))
        if always or wording in _laid_out:
            boxes = (f'<div {each} style="width: 8cm; height: 2cm"></div>' for each in _SIGNATURE_BOX.findall(html))
            html = f"{html.partition('<link')[0]}</head><body>{NOT_LAID_OUT}{''.join(boxes)}"
        _laid_out.add(wording)
        return render_pdf(html, *more)

    patch(rendering, "render_pdf", render)
    patch(signing, "STAMP_FONT", _short_font())


@functools.cache
def _short_font():
    """Gives the stamps' font with only ASCII and Cyrillic: pyHanko reads all of a font for each signature."""
    options, path = subset.Options(notdef_outline=True, name_IDs=["*"]), Path(settings.DATA_DIR, STAMP_FONT.name)
    with subset.load_font(STAMP_FONT, options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=[*range(0x20, 0x7F), *range(0x400, 0x492)])
        subsetter.subset(font)
        font.save(path)
    return path
