"""Boards and screens in simulation."""
