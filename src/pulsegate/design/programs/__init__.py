"""The decisions made a few times a second, written once for both the gateware and the twin."""
