"""How near the readings come to labels, to floating point and to other libraries."""
