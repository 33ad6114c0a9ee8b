"""A one-accumulator sequencer, and the compiler that fills its ROM from a program."""
