"""A trained network as an ONNX graph of five standard operators."""

from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from dastkhat.models.network import SIDE
from dastkhat.network.shape import EMBEDDING, NORM_EPSILON, Convolution, last_side

# Old enough for every runtime that is still kept up.
_OPSET, _IR_VERSION = 13, 7


def to_onnx(weights: dict[str, Any], moments: list[Any], layers: list[Convolution]) -> bytes:
    """Its input is (n, 1, side, side), with ink 1. Its output is the embedding, then the scores."""
    nodes: list[Any] = []
    stored: list[Any] = []

    def add(operator: str, source: str, *arrays: np.ndarray, **settings: Any) -> str:
        name = f"{operator.lower()}{len(nodes)}"
        inputs = [f"{name}_{index}" for index in range(len(arrays))]
        for array, own in zip(arrays, inputs, strict=True):
            stored.append(numpy_helper.from_array(np.ascontiguousarray(array, np.float32), own))
        nodes.append(helper.make_node(operator, [source, *inputs], [name], **settings))
        return name

    x = "images"
    for index, (layer, (mean, variance)) in enumerate(zip(layers, moments, strict=True)):
        # Batch norm is folded into its convolution.
        scale = weights["gains"][index] / np.sqrt(variance + NORM_EPSILON)
        kernel = (weights["kernels"][index] * scale).transpose(3, 2, 0, 1)
        shape = {"strides": [layer.stride] * 2, "pads": [layer.size // 2] * 4}
        bias = weights["shifts"][index] - mean * scale
        x = add("Relu", add("Conv", x, kernel, bias, kernel_shape=[layer.size] * 2, **shape))
    # ONNX has the channels first, and JAX has them last.
    dense = weights["dense"].reshape(last_side(layers) ** 2, -1, EMBEDDING).transpose(2, 1, 0)
    x = add(
        "Gemm", add("Flatten", x), dense.reshape(EMBEDDING, -1), weights["dense_bias"], transB=1
    )
    embedding = add("Relu", x)
    scores = add("Gemm", embedding, weights["heads"].T, weights["heads_bias"], transB=1)
    nodes.append(helper.make_node("Concat", [embedding, scores], ["outputs"], axis=1))
    width = EMBEDDING + len(weights["heads_bias"])
    graph = helper.make_graph(
        nodes,
        "dastkhat",
        [helper.make_tensor_value_info("images", TensorProto.FLOAT, ["n", 1, SIDE, SIDE])],
        [helper.make_tensor_value_info("outputs", TensorProto.FLOAT, ["n", width])],
        stored,
    )
    opsets = [helper.make_opsetid("", _OPSET)]
    model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
    return bytes(model.SerializeToString(deterministic=True))
