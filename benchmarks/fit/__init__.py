"""Fits the weights of a program to labelled recordings. docs/fitting.md says how."""
