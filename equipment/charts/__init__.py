"""The charts of the ledger, as SVG. Their colours are in static/equipment/ledger.css."""

from equipment.charts.downtime import downtime_chart
from equipment.charts.failures import cumulative_plot, probability_plot
from equipment.charts.pareto import pareto_charts
from equipment.charts.reliability import Place, reliability_chart

__all__ = ["Place", "cumulative_plot", "downtime_chart", "pareto_charts", "probability_plot", "reliability_chart"]
