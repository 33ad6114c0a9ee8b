"""Settings, payloads and constants: what the gateware and the twin both read."""
