"""Marks earlier releases' protocols as not yet held against today's rules, and finds their contradictions."""

from django.db import migrations
from django.db.migrations.state import StateApps


def fill(apps: StateApps, _schema_editor: object) -> None:
    from labvalid.protocols.standing import contradicting_pairs
    from labvalid.web.text import same_words

    protocols, contradiction = (
        apps.get_model("protocols", "Protocol").objects,
        apps.get_model("protocols", "Contradiction"),
    )
    protocols.update(checked_under="")
    approved, designation = protocols.filter(approved_at__isnull=False), "validation__method__designation"
    names = set(approved.values_list(designation, flat=True))
    for name in set(approved.filter(conclusion="unfit").values_list(designation, flat=True)):
        spellings = [each for each in names if same_words(each, name)]
        numbers = approved.filter(**{f"{designation}__in": spellings}).values("number")
        for fit, unfit in contradicting_pairs(approved.filter(number__in=numbers)):
            contradiction.objects.get_or_create(protocol=fit, unfit=unfit)


class Migration(migrations.Migration):
    dependencies = [("protocols", "0003_standing")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
