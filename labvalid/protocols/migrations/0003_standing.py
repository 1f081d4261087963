import django.db.models.deletion
from django.db import migrations, models

import labvalid.protocols.models


class Migration(migrations.Migration):
    dependencies = [
        ("protocols", "0002_indexes_for_lists"),
    ]

    operations = [
        migrations.AddField(
            model_name="protocol",
            name="checked_under",
            field=models.CharField(default=labvalid.protocols.models.current_versions, max_length=20),
        ),
        migrations.AddField(
            model_name="protocol",
            name="objections",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="protocol",
            name="objections_open",
            field=models.BooleanField(default=False),
        ),
        migrations.CreateModel(
            name="Contradiction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reviewed", models.BooleanField(default=False)),
                (
                    "protocol",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contradictions",
                        to="protocols.protocol",
                    ),
                ),
                (
                    "unfit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="protocols.protocol"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [models.UniqueConstraint(fields=("protocol", "unfit"), name="one_contradiction_a_pair")],
            },
        ),
    ]
