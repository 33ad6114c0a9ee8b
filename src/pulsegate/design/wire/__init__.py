"""What leaves the chip: telemetry frames and register maps. Released layouts never change."""
