"""Finds atrial fibrillation (AF): from RR intervals alone, or from those and an ECG's P waves."""
