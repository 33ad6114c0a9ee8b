"""Compiles gateware to native code and streams arrays through it."""
