"""What runs on the computer: it plays the ADC, sums up results, scores and reports."""
