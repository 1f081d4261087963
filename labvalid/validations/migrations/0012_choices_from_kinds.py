"""The kinds of study supply these choices, so that a new one needs no migration. No table changes."""

from django.db import migrations, models

import labvalid.methods.catalogue


class Migration(migrations.Migration):
    dependencies = [
        ("validations", "0011_reservations_when_concluded"),
    ]

    operations = [
        migrations.AlterField(
            model_name="requiredstudy",
            name="kind",
            field=models.CharField(
                choices=labvalid.methods.catalogue.further_study_choices, max_length=30, verbose_name="Study"
            ),
        ),
        migrations.AlterField(
            model_name="requirement",
            name="characteristic",
            field=models.CharField(
                choices=labvalid.methods.catalogue.characteristic_choices,
                default="s_r",
                max_length=30,
                verbose_name="Characteristic",
            ),
        ),
    ]
