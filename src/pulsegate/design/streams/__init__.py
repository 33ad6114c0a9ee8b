"""The words that travel between cores, defined once for the gateware and the twin."""
