"""Twins of the filters."""
