"""Plays the sensor: turns a recording into the integers that the pipeline takes."""
