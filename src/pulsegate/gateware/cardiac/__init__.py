"""Beat detectors and rhythm statistics."""
