import numpy as np
import pytest
from scipy.special import expit, logit

from ecgstation import analyze, read
from ecgstation.engine.interpretation.forest import Forest, shipped_forests
from tools.datasets.strip_records import strip_rows
from tools.scoring import score


def test_each_step_down_a_tree_goes_to_the_feature_asked():
    # One tree asks feature 0 and then, above the border, feature 2. The other is a lone leaf.
    children = np.array([[1, 2], [1, 1], [3, 4], [3, 3], [4, 4], [5, 5]])
    values = np.array([0.0, -1.0, 1.0, 0.5, 3.0, 0.25])
    forest = Forest(np.array([0, 5]), np.array([0, 0, 2, 0, 0, 0]), np.ones(6), children, values, np.array([0.5]))
    chance, added = forest.ask(np.array([2.0, 9.0, 2.0]))
    assert (chance, added.tolist()) == (pytest.approx(expit(3.25)), [1.0, 0.0, 2.0])
    assert forest.ask(np.array([1.0, 9.0, 2.0]))[1].tolist() == [-1.0, 0.0, 0.0]


def test_the_screens_shares_add_up_to_its_answer():
    forest = shipped_forests()["MI"]
    chance, added = forest.ask(np.random.default_rng(0).normal(0, 0.3, forest.feature.max() + 1))
    assert logit(chance) == pytest.approx(forest.value[forest.roots].sum() + added.sum(), abs=1e-3)


def test_the_shipped_trees_still_fit_the_features(shared):
    """They were fitted to these patients too, so this is no measure of accuracy: it fails if the features drift."""
    headers = [header for header, _ in strip_rows(shared, "ptbxl", held_out=True)][::8]
    results = {header.stem: analyze(read(header)).interpretation.to_dict() for header in headers}
    assert score("mi", headers, results, shared)["mi"]["auc"] >= 0.975
    findings = score("findings", headers, results, shared)
    assert min(findings[code]["f1"] for code in ("AF", "LVH", "LAFB", "RBBB", "LBBB")) >= 65
