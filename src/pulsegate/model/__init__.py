"""The twin: causal integer code that gives the same bits as the gateware."""
