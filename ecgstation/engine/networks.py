"""Loads the trained networks."""

from functools import cache
from typing import Any

from ecgstation.resources import resource_path


@cache
def session_of(model: str) -> Any:
    """An ONNX Runtime session for a file among the resources. Several threads may run it at once."""
    import onnxruntime  # slow to import, and finding beats does without it

    onnxruntime.disable_telemetry_events()  # in case the caller loaded it before this package could turn them off
    options = onnxruntime.SessionOptions()
    # More threads would spin between runs, and the work is already spread over the cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    # Each length of signal would keep a plan of its own.
    options.enable_mem_pattern = False
    return onnxruntime.InferenceSession(resource_path(model).read_bytes(), options, ["CPUExecutionProvider"])
