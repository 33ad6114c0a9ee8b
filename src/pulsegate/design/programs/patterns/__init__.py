"""The program that finds runs and patterns of ventricular beats."""
