"""The problems of the two AF programs."""
