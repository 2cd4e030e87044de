"""How the mine did, week by week. pandas is imported only when the figures are asked for."""
