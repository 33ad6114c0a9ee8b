"""The processor that runs a compiled program."""
