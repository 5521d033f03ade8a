"""The boundary network: a one-dimensional U-Net that all leads share, with their mean mixed in at every level.

A batch packs the leads of several recordings as rows, and `members` says which rows belong together.
Convolutions are two-dimensional with a height of one, which PyTorch and ONNX Runtime both run far faster.
"""

from itertools import pairwise
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgstation.engine.boundaries.learned.features import CHANNELS, FRAME_MULTIPLE, POINTS_PER_FRAME
from ecgstation.engine.boundaries.learned.outputs import Output
from tools.training.boundary_graph import quicken

WIDTHS = (32, 32, 48, 64, 64)
LIGHT_WIDTHS = (16, 16, 24, 32, 32)
ENCODER_KERNELS = (3, 5, 5, 3)
DOWN_KERNELS = (4, 4, 4, 2)
DECODER_KERNELS = (3, 5, 3, 3)
RHYTHM_DILATIONS = (1, 3, 7)


def _convolution(inputs: int, outputs: int, kernel: int, stride: int = 1, dilation: int = 1) -> nn.Module:
    padding = dilation * (kernel - stride) // 2
    convolution = nn.Conv2d(inputs, outputs, (1, kernel), (1, stride), (0, padding), (1, dilation), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs))


def _mean_of_leads(rows: Tensor, members: Tensor | None) -> Tensor:
    if members is None:
        return rows.mean(0, keepdim=True)
    return _by_rows(members / members.sum(1, keepdim=True), rows)


def _to_each_lead(means: Tensor, members: Tensor | None) -> Tensor:
    return means if members is None else _by_rows(members.T, means)


def _by_rows(matrix: Tensor, rows: Tensor) -> Tensor:
    """A matrix product over the first axis that keeps the channels last in memory."""
    last = rows.permute(0, 2, 3, 1)
    return (matrix @ last.flatten(1)).unflatten(1, last.shape[1:]).permute(0, 3, 1, 2)


class _Block(nn.Module):
    """Refines each lead by its own neighbourhood and by what all leads show there."""

    def __init__(self, width: int, kernel: int) -> None:
        super().__init__()
        self.own = _convolution(width, width, kernel)
        self.shared = nn.Conv2d(width, width, 1, bias=False)

    def forward(self, rows: Tensor, members: Tensor | None) -> Tensor:
        return functional.relu(
            rows + self.own(rows) + _to_each_lead(self.shared(_mean_of_leads(rows, members)), members)
        )


class BoundaryNetwork(nn.Module):
    def __init__(self, widths: tuple[int, ...] = WIDTHS) -> None:
        super().__init__()
        steps = list(pairwise(widths))
        self.stem = _convolution(CHANNELS, widths[0], 3)
        self.encoders = nn.ModuleList(map(_Block, widths, ENCODER_KERNELS))
        self.downs = nn.ModuleList(
            _convolution(*step, kernel, stride=2) for step, kernel in zip(steps, DOWN_KERNELS, strict=True)
        )
        self.rhythm = nn.ModuleList(_convolution(widths[-1], widths[-1], 3, dilation=d) for d in RHYTHM_DILATIONS)
        self.bottom = _Block(widths[-1], 3)
        self.ups = nn.ModuleList(_convolution(coarse, fine, 1) for fine, coarse in steps)
        self.decoders = nn.ModuleList(map(_Block, widths, DECODER_KERNELS))
        answers = len(Output) * POINTS_PER_FRAME
        self.lead_head = nn.Conv2d(widths[0], answers, 1)
        self.global_head = nn.Sequential(
            _convolution(widths[0], widths[0], 5), nn.ReLU(), nn.Conv2d(widths[0], answers, 1)
        )

    def forward(self, features: Tensor, members: Tensor | None = None) -> tuple[Tensor, Tensor]:
        """(rows, CHANNELS, frames) to log-odds shaped (rows, len(Output), points), and the same for each recording."""
        rows = functional.relu(self.stem(features[:, :, None]))
        skips = []
        for encoder, down in zip(self.encoders, self.downs, strict=True):
            skips.append(encoder(rows, members))
            rows = functional.relu(down(skips[-1]))
        rhythm = _mean_of_leads(rows, members)
        for layer in self.rhythm:
            rhythm = functional.relu(rhythm + layer(rhythm))
        rows = self.bottom(rows + _to_each_lead(rhythm, members), members)
        for up, decoder in reversed(list(zip(self.ups, self.decoders, strict=True))):
            rows = decoder(skips.pop() + functional.interpolate(up(rows), scale_factor=(1, 2)), members)
        return _as_points(self.lead_head(rows)), _as_points(self.global_head(_mean_of_leads(rows, members)))


def _as_points(answers: Tensor) -> Tensor:
    return answers[:, :, 0].unflatten(1, (len(Output), POINTS_PER_FRAME)).transpose(2, 3).flatten(2)


class _Chances(nn.Module):
    """What the engine runs: the chances in each lead, and in a last row those over all leads."""

    def __init__(self, network: BoundaryNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(self, features: Tensor) -> Tensor:
        return torch.cat(self.network(features)).sigmoid()


def export(network: BoundaryNetwork, path: Path) -> None:
    torch.onnx.export(
        _Chances(network).eval().to(memory_format=torch.contiguous_format),
        (torch.zeros(3, CHANNELS, 8 * FRAME_MULTIPLE),),
        path,
        input_names=["features"],
        output_names=["chances"],
        dynamic_axes={"features": {0: "leads", 2: "frames"}, "chances": {0: "rows", 2: "points"}},
        # The newer exporter writes source paths into the file.
        dynamo=False,
    )
    quicken(path)
