from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("conformity", "0002_recoverable_drafts"),
    ]

    operations = [
        migrations.AddField(
            model_name="signedstatement",
            name="left_out",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="signedstatement",
            name="left_out_beyond",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="signedstatement",
            name="samples",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="statement",
            name="confirmed_quantities",
            field=models.CharField(blank=True, max_length=403, verbose_name="Confirmed to be the same quantity"),
        ),
        migrations.AddField(
            model_name="statement",
            name="relative",
            field=models.BooleanField(default=False, verbose_name="U is in per cent of the result"),
        ),
    ]
