"""A version's risk."""

from rest_framework import serializers

from backfillplanner.api.fields import Time


class StopeRiskSerializer(serializers.Serializer):
    stope = serializers.CharField(source="stage.id", help_text="As in the version's `stopes`.")
    end = Time(source="stage.end.at", help_text="As planned.")
    end_p50 = Time(source="likely.at", help_text="It ends by then half the time.")
    end_p90 = Time(source="bad.at", help_text="It ends by then nine times in ten.")
    on_time = serializers.FloatField(allow_null=True, help_text="The chance that it meets its due time, if it has one.")
    text = serializers.CharField(source="sentence")


class UnitRiskSerializer(serializers.Serializer):
    unit = serializers.CharField(source="id")
    breakdown_in_pour = serializers.FloatField(help_text="The chance that it fails during a pour of this plan.")
    breakdowns = serializers.FloatField(help_text="The number to expect.")


class RiskSourceSerializer(serializers.Serializer):
    type = serializers.CharField(help_text="`step` or `unit`.")
    name = serializers.CharField()
    saving = serializers.FloatField(help_text="By how much the mean objective would fall without it.")


class RiskSerializer(serializers.Serializer):
    """Its figures hold if the plan is kept to."""

    runs = serializers.IntegerField(source="risk.runs")
    generated = serializers.BooleanField(source="is_generated", help_text="It rests on the demonstration's figures.")
    mean = serializers.FloatField(source="risk.mean", help_text="Of the objective, as are `p50` and `p90`.")
    p50 = serializers.FloatField(source="risk.p50")
    p90 = serializers.FloatField(source="risk.p90")
    delay_p50_h = serializers.FloatField(source="risk.likely_delay_h", help_text="The likely total delay.")
    delay_p90_h = serializers.FloatField(source="risk.bad_delay_h", help_text="The total delay in a bad case.")
    sentences = serializers.ListField(child=serializers.CharField())
    stopes = StopeRiskSerializer(source="stages", many=True)
    units = UnitRiskSerializer(many=True)
    sources = RiskSourceSerializer(source="risk.sources", many=True, help_text="Up to three, the largest first.")
