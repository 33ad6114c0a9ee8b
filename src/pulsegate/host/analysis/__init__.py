"""Runs samples through the twin or the gateware, and gathers what the monitor said."""
