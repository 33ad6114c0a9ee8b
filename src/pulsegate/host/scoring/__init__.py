"""Scores beats and rates against a recording's labels."""
