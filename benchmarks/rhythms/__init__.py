"""Scores beat classes and rhythms."""
