"""The decisions made once a beat, written once for both the gateware and the twin."""
