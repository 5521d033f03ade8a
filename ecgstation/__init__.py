"""ecgstation: read an ECG, find its beats, measure its waves, and help to choose safe drugs.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ecgstation.engine.beats import find_beats
    from ecgstation.engine.pipeline import analyze
    from ecgstation.formats import read
    from ecgstation.prescribing.advice import prescribe
    from ecgstation.recording import Recording, RecordingError

__version__ = "0.1.0"
__all__ = ["Recording", "RecordingError", "analyze", "find_beats", "prescribe", "read"]

# As it loads, ONNX Runtime gives the computer an identifier and queues reports for its makers. Its own call to stop
# that can only come afterwards, so this is set here, ahead of every way to it.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

_HOMES = {
    "Recording": "recording",
    "RecordingError": "recording",
    "analyze": "engine.pipeline",
    "find_beats": "engine.beats",
    "prescribe": "prescribing.advice",
    "read": "formats",
}


def __getattr__(name: str) -> object:
    # NumPy and SciPy are slow to import, and the window and `--help` should not wait for them.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
