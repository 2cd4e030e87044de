from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("scheduling", "0005_default_method")]

    operations = [
        migrations.AlterField(
            model_name="step",
            name="method",
            field=models.ForeignKey(
                blank=True,
                on_delete=models.CASCADE,
                related_name="steps",
                to="scheduling.method",
                verbose_name="fill method",
            ),
        ),
    ]
