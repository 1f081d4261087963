"""Which entries of the trail belong to a record.

An entry names its record by id, so an id must never be given twice. Releases up to 0.3.0 did so after a restore.
"""

from django.apps import apps
from django.db import connection, models, transaction
from django.db.models import Count, Max, Q, QuerySet

from labvalid.audit.models import Entry
from labvalid.audit.services import reference

_DRAFTS = ("validation", "statement", "declaration")
_BEGINNINGS = [
    *(f"{name}.created" for name in (*_DRAFTS, "method", "specification", "instrument")),
    *(f"{name}.revised" for name in _DRAFTS),
]


def entries_about(*records: models.Model) -> QuerySet[Entry]:
    """Gives the history of these records, without that of deleted ones whose ids they were given."""
    entries = Entry.objects.filter(about__in=[reference(each) for each in records])
    return entries.exclude(of_predecessors(entries))


def of_predecessors(entries: QuerySet[Entry]) -> Q:
    """Selects those of the entries that are about a deleted record whose id a later one took."""
    begun = (
        entries.filter(action__in=_BEGINNINGS).order_by().values("about").annotate(times=Count("id"), last=Max("id"))
    )
    found = Q(pk__in=[])
    for about, last in begun.filter(times__gt=1).values_list("about", "last"):
        found |= Q(about=about, id__lt=last)
    return found


@transaction.atomic
def reserve_recorded_ids() -> None:
    """Makes every table count on from beyond the ids that the trail names. No counter is ever lowered.

    Loading a backup sets a counter to the highest id still there, and so does SQLite when it rebuilds a table.
    """
    tables = connection.introspection.table_names()
    if Entry._meta.db_table not in tables:
        return
    highest = dict(Entry.objects.order_by().values_list("entity").annotate(Max("entity_id")))
    for model in apps.get_models():
        meta = model._meta
        if meta.auto_field and meta.db_table in tables and (last := highest.get(meta.label_lower)):
            _count_on_from(meta.db_table, str(meta.auto_field.column), last)


def _count_on_from(table: str, column: str, last: int) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("UPDATE sqlite_sequence SET seq = MAX(seq, %s) WHERE name = %s", [last, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute(
                "SELECT setval(counter, GREATEST(pg_sequence_last_value(counter), %s)) "
                "FROM CAST(pg_get_serial_sequence(%s, %s) AS regclass) AS counter",
                [last, table, column],
            )
