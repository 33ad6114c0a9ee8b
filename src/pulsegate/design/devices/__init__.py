"""Facts about what is wired to the chip: oximeters, VGA monitors and the demo sensor."""
