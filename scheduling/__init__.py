"""Stopes, runs and schedule versions."""
