"""Compiles the intermediate representation to the ROM of a sequencer."""
