"""The import path that the manual gives for building a classifier's model by hand."""

from pulsegate.design.eeg.neighbours import Metric, Model, model_blocks, model_rows

__all__ = ["Metric", "Model", "model_blocks", "model_rows"]
