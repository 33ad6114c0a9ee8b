"""Plays a recording into a board over its serial line, and checks the answer against the twin."""
