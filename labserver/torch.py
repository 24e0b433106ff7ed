"""A `Model` as a differentiable PyTorch module. It needs the extra `labserver[torch]`."""

from typing import Any

import torch

from labserver.model import Model


class _Call(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, angles: torch.Tensor, model: Model, gradient: bool) -> torch.Tensor:
        found = model.evaluate(angles.detach().cpu().numpy(), gradient=gradient)
        context.gradients = angles.new_tensor(found.gradients) if gradient else None
        return angles.new_tensor(found.values)

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
    def backward(context: Any, slopes: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return torch.tensordot(slopes, context.gradients), None, None


class Layer(torch.nn.Module):  # type: ignore[misc]
    """A module that gives the model's values, shaped (inputs, observables).

    Its own `angles` start at random. Called with angles, which another module may have made, it
    uses those. Under `torch.no_grad()` no gradient is measured.

    Example:
        >>> Layer(Model({"layers": [1, 1]}, ["Z0"]))().sum().backward()
    """

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.angles = torch.nn.Parameter(2 * torch.pi * torch.rand(model.size))

    def forward(self, angles: torch.Tensor | None = None) -> torch.Tensor:
        angles = self.angles if angles is None else angles
        return _Call.apply(angles, self.model, torch.is_grad_enabled() and angles.requires_grad)
