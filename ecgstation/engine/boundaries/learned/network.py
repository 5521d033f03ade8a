"""Runs the trained network."""

from ecgstation.arrays import Floats
from ecgstation.engine.networks import session_of
from ecgstation.engine.parallel import out_of_turn

MODEL = "models/boundaries.onnx"
LIGHT_MODEL = "models/boundaries_light.onnx"
"""A quarter of the size, and taught by the other."""


def chances_of(features: Floats, *, light: bool = False) -> Floats:
    """(leads + 1, len(Output), points). The last row is over all leads."""
    session = session_of(LIGHT_MODEL if light else MODEL)
    with out_of_turn():
        chances: Floats = session.run(None, {"features": features})[0]
    return chances
