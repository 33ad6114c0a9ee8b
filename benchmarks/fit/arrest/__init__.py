"""The fit of the weights that tell ventricular fibrillation from everything else."""
