"""Copies from the snapshots of earlier releases' statements how many samples each leaves out."""

from django.db import migrations
from django.db.migrations.state import StateApps


def fill(apps: StateApps, _schema_editor: object) -> None:
    # Every release reads every earlier snapshot, so today's code may do it.
    from labvalid.conformity.assessment import assess
    from labvalid.conformity.snapshots import StatementSnapshot

    signed, files = (apps.get_model("conformity", name).objects for name in ("SignedStatement", "StatementFile"))
    for pk in list(files.values_list("pk", flat=True)):
        snapshot = StatementSnapshot.model_validate_json(files.values_list("snapshot", flat=True).get(pk=pk))
        left_out = [sample.series for sample in snapshot.samples if sample.series.excluded]
        beyond = any(sample.beyond_limit for sample in assess(snapshot.specification, snapshot.basis, left_out))
        signed.filter(pk=pk).update(samples=len(snapshot.samples), left_out=len(left_out), left_out_beyond=beyond)


class Migration(migrations.Migration):
    dependencies = [("conformity", "0003_left_out_samples_and_confirmed_quantity")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
