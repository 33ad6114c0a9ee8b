"""Readers and writers of recordings, and the synthetic patient."""
