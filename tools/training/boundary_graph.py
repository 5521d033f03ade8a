"""Rewrites the exported boundary network into an equal one that ONNX Runtime runs faster."""

from pathlib import Path

import numpy as np
import onnx
from onnx import GraphProto, NodeProto, TensorProto, helper, numpy_helper


def quicken(path: Path) -> None:
    model = onnx.load(path)
    _take_means_by_products(model.graph, onnx.shape_inference.infer_shapes(model).graph)
    _fold_shortcuts(model.graph)
    onnx.checker.check_model(model)
    onnx.save(model, path)


def _take_means_by_products(graph: GraphProto, with_shapes: GraphProto) -> None:
    """Each mean over leads becomes a matrix product: `ReduceMean` along the first axis took a fifth of the time."""
    one = numpy_helper.from_array(np.ones(1, dtype=np.float32))
    graph.initializer.append(numpy_helper.from_array(np.ones(1, dtype=np.int64), "one_row"))
    nodes = [
        helper.make_node("Shape", [graph.input[0].name], ["n_leads"], end=1),
        helper.make_node("Concat", ["one_row", "n_leads"], ["shares_shape"], axis=0),
        helper.make_node("ConstantOfShape", ["shares_shape"], ["ones"], value=one),
        helper.make_node("Cast", ["n_leads"], ["divisor"], to=TensorProto.FLOAT),
        helper.make_node("Div", ["ones", "divisor"], ["shares"]),
    ]
    shapes = {value.name: value.type.tensor_type.shape for value in with_shapes.value_info}
    for node in graph.node:
        if node.op_type != "ReduceMean":
            nodes.append(node)
            continue
        rows, mean = node.input[0], node.output[0]
        # Constant, so that the runtime still knows the channels and keeps its blocked layout for what follows.
        shape = np.array([1, shapes[rows].dim[1].dim_value, 1, -1], dtype=np.int64)
        graph.initializer.append(numpy_helper.from_array(shape, f"{mean}_shape"))
        nodes += [
            helper.make_node("Flatten", [rows], [f"{mean}_rows"], axis=1),
            helper.make_node("MatMul", ["shares", f"{mean}_rows"], [f"{mean}_flat"]),
            helper.make_node("Reshape", [f"{mean}_flat", f"{mean}_shape"], [mean]),
        ]
    _set_nodes(graph, nodes)


def _fold_shortcuts(graph: GraphProto) -> None:
    """A convolution whose input is added to its output does both at once, with a one added to its middle taps."""
    weights = {tensor.name: tensor for tensor in graph.initializer}
    convolutions = {node.output[0]: node for node in graph.node if node.op_type == "Conv"}
    nodes = []
    for node in graph.node:
        convolution = convolutions.get(node.input[1]) if node.op_type == "Add" else None
        if convolution is None or convolution.input[0] != node.input[0]:
            nodes.append(node)
            continue
        tensor = weights[convolution.input[1]]
        taps = numpy_helper.to_array(tensor).copy()
        taps[:, :, 0, taps.shape[3] // 2] += np.eye(len(taps), dtype=taps.dtype)
        tensor.CopyFrom(numpy_helper.from_array(taps, tensor.name))
        convolution.output[0] = node.output[0]
    _set_nodes(graph, nodes)


def _set_nodes(graph: GraphProto, nodes: list[NodeProto]) -> None:
    used = {name for node in nodes for name in node.input}
    kept = [node for node in nodes if node.op_type != "Constant" or node.output[0] in used]
    graph.CopyFrom(helper.make_graph(kept, graph.name, graph.input, graph.output, graph.initializer))
