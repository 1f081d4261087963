"""Cheaper ways to the same starting point. The whole-job tests in the browser take none of them."""

import functools
import itertools
from hashlib import sha256

from cryptography.hazmat.primitives.asymmetric import rsa
from django.apps import apps
from django.utils import timezone
from pyhanko.pdf_utils.reader import HistoricalResolver

from labvalid.audit.models import Entry, Head
from labvalid.signing import certificates, sealing

_built = {}
_paths = {}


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
