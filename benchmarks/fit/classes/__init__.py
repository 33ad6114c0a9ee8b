"""Fits the network that classes beats."""
