"""What both ends of a serial line assume. The command line loads this, so it stays light."""

USUAL_BAUD = 115200
