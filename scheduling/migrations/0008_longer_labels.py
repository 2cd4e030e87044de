from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('scheduling', '0007_working_time'),
    ]

    operations = [
        migrations.AlterField(
            model_name='scheduledfill',
            name='label',
            field=models.CharField(max_length=200, verbose_name='stope'),
        ),
    ]
