import backfillplanner.models
import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('auth', '0012_alter_user_first_name_max_length'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Preference',
            fields=[
                ('user', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, serialize=False, to=settings.AUTH_USER_MODEL)),
                ('language', models.CharField(choices=[('en', 'English'), ('zh-hans', '简体中文')], max_length=16, verbose_name='language')),
            ],
            options={
                'verbose_name': 'preference',
                'verbose_name_plural': 'preferences',
            },
        ),
        migrations.CreateModel(
            name='Worker',
            fields=[
                ('name', models.CharField(max_length=255, primary_key=True, serialize=False)),
                ('seen_at', models.DateTimeField()),
            ],
            options={
                'default_permissions': (),
            },
        ),
        migrations.CreateModel(
            name='HistoricalSiteSettings',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(blank=True, max_length=200, verbose_name='site name')),
                ('time_zone', models.CharField(default='UTC', max_length=64, validators=[backfillplanner.models.validate_time_zone], verbose_name='time zone')),
                ('planning_date', models.DateTimeField(blank=True, help_text='Stands in for now. Leave it empty for the real time.', null=True, validators=[backfillplanner.models.validate_planning_date], verbose_name='planning date')),
                ('pour_rate', models.FloatField(default=95, help_text='A new stope proposes its fill hours from its tonnes and this rate.', validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(100000)], verbose_name='pour rate (t/h)')),
                ('refills_at_once', models.PositiveSmallIntegerField(blank=True, help_text='Empty: no limit.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10000)], verbose_name='refills at once')),
                ('maintenances_at_once', models.PositiveSmallIntegerField(blank=True, help_text='Empty: no limit.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10000)], verbose_name='maintenances at once')),
                ('overdue_weight', models.FloatField(default=10, help_text='An hour past a due time counts as this many hours of delay.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000)], verbose_name='overdue weight')),
                ('second_person_approves', models.BooleanField(default=False, verbose_name='the approver must not be the author')),
                ('stale_after_days', models.PositiveSmallIntegerField(default=14, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10000)], verbose_name='days until a reading is stale')),
                ('legacy_encoding', models.CharField(choices=[('gb18030', 'Chinese (GB18030)'), ('cp1252', 'Western (Windows-1252)')], default='gb18030', max_length=16, verbose_name='encoding of old CSV files')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical site settings',
                'verbose_name_plural': 'historical site settings',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='SiteSettings',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(blank=True, max_length=200, verbose_name='site name')),
                ('time_zone', models.CharField(default='UTC', max_length=64, validators=[backfillplanner.models.validate_time_zone], verbose_name='time zone')),
                ('planning_date', models.DateTimeField(blank=True, help_text='Stands in for now. Leave it empty for the real time.', null=True, validators=[backfillplanner.models.validate_planning_date], verbose_name='planning date')),
                ('pour_rate', models.FloatField(default=95, help_text='A new stope proposes its fill hours from its tonnes and this rate.', validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(100000)], verbose_name='pour rate (t/h)')),
                ('refills_at_once', models.PositiveSmallIntegerField(blank=True, help_text='Empty: no limit.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10000)], verbose_name='refills at once')),
                ('maintenances_at_once', models.PositiveSmallIntegerField(blank=True, help_text='Empty: no limit.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10000)], verbose_name='maintenances at once')),
                ('overdue_weight', models.FloatField(default=10, help_text='An hour past a due time counts as this many hours of delay.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000)], verbose_name='overdue weight')),
                ('second_person_approves', models.BooleanField(default=False, verbose_name='the approver must not be the author')),
                ('stale_after_days', models.PositiveSmallIntegerField(default=14, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10000)], verbose_name='days until a reading is stale')),
                ('legacy_encoding', models.CharField(choices=[('gb18030', 'Chinese (GB18030)'), ('cp1252', 'Western (Windows-1252)')], default='gb18030', max_length=16, verbose_name='encoding of old CSV files')),
            ],
            options={
                'verbose_name': 'site settings',
                'verbose_name_plural': 'site settings',
                'constraints': [models.CheckConstraint(condition=models.Q(('id', 1)), name='one_site')],
            },
        ),
    ]
