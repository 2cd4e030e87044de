"""Weibull and power-law mathematics. No Django."""
