"""Estimates as tables, records and plots."""
