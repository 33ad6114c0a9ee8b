"""How fast the host is: both engines, a whole process and the live page."""
