"""Lists a compiled program beside its source, with the size and the cycles of each part."""
