"""Filters and transforms in physical units, and the integers that are made from them."""
