"""An analysis as words and as files."""
