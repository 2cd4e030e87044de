from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('backfillplanner', '0003_jobs'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalsitesettings',
            name='currency',
            field=models.CharField(blank=True, help_text="That of the recipes' prices.", max_length=200, verbose_name='currency'),
        ),
        migrations.AddField(
            model_name='sitesettings',
            name='currency',
            field=models.CharField(blank=True, help_text="That of the recipes' prices.", max_length=200, verbose_name='currency'),
        ),
    ]
