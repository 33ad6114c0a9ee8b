"""Cardiac arrest in the ECG: asystole and ventricular fibrillation."""
