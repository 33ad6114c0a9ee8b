"""Filters and serial arithmetic."""
