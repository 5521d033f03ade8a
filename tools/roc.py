"""The area under the ROC curve."""

from scipy.stats import rankdata

from ecgstation.arrays import Bools, Floats


def auc(scores: Floats, wanted: Bools) -> float:
    """How often a wanted case outscores another, with a tie as a half."""
    return float((rankdata(scores)[wanted].mean() - (wanted.sum() + 1) / 2) / (~wanted).sum())
