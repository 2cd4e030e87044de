import django.core.validators
import django.db.models.deletion
import equipment.models.base
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('equipment', '0001_initial'),
        ('scheduling', '0003_interrupted_pours'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='HistoricalMethod',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(db_index=True, max_length=100, validators=[django.core.validators.ProhibitNullCharactersValidator()], verbose_name='name')),
                ('is_default', models.BooleanField(default=False, verbose_name='default')),
                ('density', models.FloatField(blank=True, help_text='The tonnes that fill one cubic metre of a stope.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(6)], verbose_name='density (t/m³)')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical fill method',
                'verbose_name_plural': 'historical fill methods',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalRecipe',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(db_index=True, max_length=200, validators=[django.core.validators.ProhibitNullCharactersValidator()], verbose_name='name')),
                ('binder_percent', models.FloatField(blank=True, help_text='Of the tonnes placed.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='binder share (%)')),
                ('binder_price', models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000000000)], verbose_name='price of a tonne of binder')),
                ('strength_mpa', models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(1000)], verbose_name='design strength (MPa)')),
                ('strength_age_days', models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(3660)], verbose_name='at an age of (days)')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical recipe',
                'verbose_name_plural': 'historical recipes',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalStage',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(max_length=80, validators=[django.core.validators.ProhibitNullCharactersValidator()], verbose_name='name')),
                ('position', models.PositiveSmallIntegerField(verbose_name='position')),
                ('cure_hours', models.FloatField(default=0, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10000)], verbose_name='cure after it (h)')),
                ('height_m', models.FloatField(blank=True, help_text='Used if the stope has a plan area.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.01), django.core.validators.MaxValueValidator(1000)], verbose_name='height (m)')),
                ('percent', models.FloatField(blank=True, help_text='Empty: what the others leave.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='share of the stope (%)')),
                ('pour_rate', models.FloatField(blank=True, help_text="Empty: the site's pour rate.", null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(100000)], verbose_name='pour rate (t/h)')),
                ('rise_m_h', models.FloatField(blank=True, help_text='Used if the stope has a plan area.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(100)], verbose_name='greatest rate of rise (m/h)')),
                ('longest_pour_h', models.FloatField(blank=True, help_text='More than this is poured in several goes.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(10000)], verbose_name='longest pour (h)')),
                ('rest_hours', models.FloatField(default=0, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10000)], verbose_name='rest between pours (h)')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical stage',
                'verbose_name_plural': 'historical stages',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalStage_steps',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('m2m_history_id', models.AutoField(primary_key=True, serialize=False)),
            ],
            options={
                'verbose_name': 'HistoricalStage_steps',
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='Method',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True, validators=[django.core.validators.ProhibitNullCharactersValidator()], verbose_name='name')),
                ('is_default', models.BooleanField(default=False, verbose_name='default')),
                ('density', models.FloatField(blank=True, help_text='The tonnes that fill one cubic metre of a stope.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(6)], verbose_name='density (t/m³)')),
                ('revision', models.PositiveIntegerField(default=1, editable=False, verbose_name='revision')),
            ],
            options={
                'verbose_name': 'fill method',
                'verbose_name_plural': 'fill methods',
                'ordering': ['-is_default', 'name'],
            },
        ),
        migrations.CreateModel(
            name='Recipe',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True, validators=[django.core.validators.ProhibitNullCharactersValidator()], verbose_name='name')),
                ('binder_percent', models.FloatField(blank=True, help_text='Of the tonnes placed.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='binder share (%)')),
                ('binder_price', models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000000000)], verbose_name='price of a tonne of binder')),
                ('strength_mpa', models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(1000)], verbose_name='design strength (MPa)')),
                ('strength_age_days', models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(3660)], verbose_name='at an age of (days)')),
            ],
            options={
                'verbose_name': 'recipe',
                'verbose_name_plural': 'recipes',
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='Stage',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=80, validators=[django.core.validators.ProhibitNullCharactersValidator()], verbose_name='name')),
                ('position', models.PositiveSmallIntegerField(verbose_name='position')),
                ('cure_hours', models.FloatField(default=0, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10000)], verbose_name='cure after it (h)')),
                ('height_m', models.FloatField(blank=True, help_text='Used if the stope has a plan area.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.01), django.core.validators.MaxValueValidator(1000)], verbose_name='height (m)')),
                ('percent', models.FloatField(blank=True, help_text='Empty: what the others leave.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='share of the stope (%)')),
                ('pour_rate', models.FloatField(blank=True, help_text="Empty: the site's pour rate.", null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(100000)], verbose_name='pour rate (t/h)')),
                ('rise_m_h', models.FloatField(blank=True, help_text='Used if the stope has a plan area.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(100)], verbose_name='greatest rate of rise (m/h)')),
                ('longest_pour_h', models.FloatField(blank=True, help_text='More than this is poured in several goes.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(10000)], verbose_name='longest pour (h)')),
                ('rest_hours', models.FloatField(default=0, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10000)], verbose_name='rest between pours (h)')),
            ],
            options={
                'verbose_name': 'stage',
                'verbose_name_plural': 'stages',
                'ordering': ['method_id', 'position', 'pk'],
            },
        ),
        migrations.AlterModelOptions(
            name='fill',
            options={'ordering': ['stope__sort_key', 'stope_id', 'lift', 'sequence', 'part'], 'verbose_name': 'fill', 'verbose_name_plural': 'fills'},
        ),
        migrations.AlterModelOptions(
            name='step',
            options={'ordering': ['method_id', 'position', 'pk'], 'verbose_name': 'step', 'verbose_name_plural': 'steps'},
        ),
        migrations.RemoveConstraint(
            model_name='fill',
            name='one_fill_a_part',
        ),
        migrations.AddField(
            model_name='fill',
            name='area_m2',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(10000000)], verbose_name='plan area (m²)'),
        ),
        migrations.AddField(
            model_name='fill',
            name='cure_hours',
            field=models.FloatField(default=0, verbose_name='cure before it (h)'),
        ),
        migrations.AddField(
            model_name='fill',
            name='density',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(6)], verbose_name='density (t/m³)'),
        ),
        migrations.AddField(
            model_name='fill',
            name='overruled',
            field=models.BooleanField(default=False, editable=False, verbose_name='set by hand'),
        ),
        migrations.AddField(
            model_name='fill',
            name='own_draws',
            field=models.JSONField(blank=True, editable=False, null=True, verbose_name='draws on silos'),
        ),
        migrations.AddField(
            model_name='fill',
            name='pour_rate',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(100000)], verbose_name='pour rate (t/h)'),
        ),
        migrations.AddField(
            model_name='fill',
            name='rise_m_h',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(100)], verbose_name='greatest rate of rise (m/h)'),
        ),
        migrations.AddField(
            model_name='fill',
            name='sequence',
            field=models.PositiveSmallIntegerField(default=1, editable=False, verbose_name='place in the order of stages'),
        ),
        migrations.AddField(
            model_name='fill',
            name='stage_name',
            field=models.CharField(blank=True, editable=False, max_length=100, verbose_name='stage'),
        ),
        migrations.AddField(
            model_name='fill',
            name='stope_tonnes',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(10000000)], verbose_name='total tonnes'),
        ),
        migrations.AddField(
            model_name='fill',
            name='task_id',
            field=models.CharField(blank=True, db_index=True, max_length=200, verbose_name='task id'),
        ),
        migrations.AddField(
            model_name='fill',
            name='volume_m3',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(10000000)], verbose_name='volume (m³)'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='area_m2',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(10000000)], verbose_name='plan area (m²)'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='cure_hours',
            field=models.FloatField(default=0, verbose_name='cure before it (h)'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='density',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.5), django.core.validators.MaxValueValidator(6)], verbose_name='density (t/m³)'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='overruled',
            field=models.BooleanField(default=False, editable=False, verbose_name='set by hand'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='own_draws',
            field=models.JSONField(blank=True, editable=False, null=True, verbose_name='draws on silos'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='pour_rate',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(100000)], verbose_name='pour rate (t/h)'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='rise_m_h',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(100)], verbose_name='greatest rate of rise (m/h)'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='sequence',
            field=models.PositiveSmallIntegerField(default=1, editable=False, verbose_name='place in the order of stages'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='stage_name',
            field=models.CharField(blank=True, editable=False, max_length=100, verbose_name='stage'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='stope_tonnes',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(10000000)], verbose_name='total tonnes'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='task_id',
            field=models.CharField(blank=True, db_index=True, max_length=200, verbose_name='task id'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='volume_m3',
            field=models.FloatField(blank=True, null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(10000000)], verbose_name='volume (m³)'),
        ),
        migrations.AddField(
            model_name='historicalstep',
            name='percent',
            field=models.FloatField(blank=True, help_text='Empty: what the others leave.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name="share of the stage's tonnes (%)"),
        ),
        migrations.AddField(
            model_name='step',
            name='percent',
            field=models.FloatField(blank=True, help_text='Empty: what the others leave.', null=True, validators=[equipment.models.base.validate_finite, django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name="share of the stage's tonnes (%)"),
        ),
        migrations.AlterField(
            model_name='historicalstep',
            name='name',
            field=models.CharField(max_length=100, verbose_name='name'),
        ),
        migrations.AlterField(
            model_name='step',
            name='name',
            field=models.CharField(max_length=100, verbose_name='name'),
        ),
        migrations.AddField(
            model_name='historicalmethod',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalrecipe',
            name='binder_kind',
            field=models.ForeignKey(blank=True, db_constraint=False, help_text='These silos give only the binder of a pour. Other silos give all its tonnes.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='equipment.kind', verbose_name='binder comes from'),
        ),
        migrations.AddField(
            model_name='historicalrecipe',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalstage',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalstage_steps',
            name='history',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, to='scheduling.historicalstage'),
        ),
        migrations.AddField(
            model_name='historicalstage_steps',
            name='step',
            field=models.ForeignKey(blank=True, db_constraint=False, db_tablespace='', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.step'),
        ),
        migrations.AddConstraint(
            model_name='method',
            constraint=models.CheckConstraint(condition=models.Q(('name', ''), _negated=True), name='method_has_a_name'),
        ),
        migrations.AddConstraint(
            model_name='method',
            constraint=models.UniqueConstraint(condition=models.Q(('is_default', True)), fields=('is_default',), name='one_default_method'),
        ),
        migrations.AddField(
            model_name='historicalstage',
            name='method',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.method', verbose_name='fill method'),
        ),
        migrations.AddField(
            model_name='fill',
            name='method',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='fills', to='scheduling.method', verbose_name='fill method'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='method',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.method', verbose_name='fill method'),
        ),
        migrations.AddField(
            model_name='historicalstep',
            name='method',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.method', verbose_name='fill method'),
        ),
        migrations.AddField(
            model_name='step',
            name='method',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='steps', to='scheduling.method', verbose_name='fill method'),
        ),
        migrations.AddConstraint(
            model_name='step',
            constraint=models.UniqueConstraint(fields=('method', 'name'), name='step_names_differ_in_a_method'),
        ),
        migrations.AddField(
            model_name='recipe',
            name='binder_kind',
            field=models.ForeignKey(blank=True, help_text='These silos give only the binder of a pour. Other silos give all its tonnes.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='recipes', to='equipment.kind', verbose_name='binder comes from'),
        ),
        migrations.AddField(
            model_name='historicalstage',
            name='recipe',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.recipe', verbose_name='recipe'),
        ),
        migrations.AddField(
            model_name='fill',
            name='recipe',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='fills', to='scheduling.recipe', verbose_name='recipe'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='recipe',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.recipe', verbose_name='recipe'),
        ),
        migrations.AddField(
            model_name='stage',
            name='method',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='stages', to='scheduling.method', verbose_name='fill method'),
        ),
        migrations.AddField(
            model_name='stage',
            name='recipe',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='stages', to='scheduling.recipe', verbose_name='recipe'),
        ),
        migrations.AddField(
            model_name='stage',
            name='steps',
            field=models.ManyToManyField(blank=True, related_name='stages', to='scheduling.step', verbose_name='work'),
        ),
        migrations.AddField(
            model_name='historicalstage_steps',
            name='stage',
            field=models.ForeignKey(blank=True, db_constraint=False, db_tablespace='', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.stage'),
        ),
        migrations.AddField(
            model_name='fill',
            name='stage',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='fills', to='scheduling.stage', verbose_name='stage'),
        ),
        migrations.AddField(
            model_name='historicalfill',
            name='stage',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='scheduling.stage', verbose_name='stage'),
        ),
        migrations.AddConstraint(
            model_name='fill',
            constraint=models.UniqueConstraint(fields=('stope', 'lift', 'stage_name', 'part'), name='one_fill_a_part'),
        ),
        migrations.AddConstraint(
            model_name='fill',
            constraint=models.CheckConstraint(condition=models.Q(('cure_hours__gte', 0)), name='cure_between_stages_not_negative'),
        ),
        migrations.AddConstraint(
            model_name='recipe',
            constraint=models.CheckConstraint(condition=models.Q(('name', ''), _negated=True), name='recipe_has_a_name'),
        ),
        migrations.AddConstraint(
            model_name='stage',
            constraint=models.CheckConstraint(condition=models.Q(('name', ''), _negated=True), name='stage_has_a_name'),
        ),
        migrations.AddConstraint(
            model_name='stage',
            constraint=models.CheckConstraint(condition=models.Q(('cure_hours__gte', 0), ('rest_hours__gte', 0)), name='stage_waits_not_negative'),
        ),
    ]
