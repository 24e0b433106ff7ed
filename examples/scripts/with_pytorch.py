"""A classical layer and a quantum one, trained together to tell XOR from its four corners.

The classical layer turns each point into the network's angles, and a second weighs what comes out.
"""

import torch

from labserver import Model
from labserver.torch import Layer

torch.manual_seed(1)
points = torch.tensor([[-1.0, -1], [-1, 1], [1, -1], [1, 1]]).repeat(2, 1)
training, held_out = points + 0.2 * torch.randn(2, *points.shape)
labels = (points.prod(dim=1) < 0).float()

quantum = Layer(Model({"layers": [2, 1]}, ["Z0"]))
before, after = torch.nn.Linear(2, quantum.model.size), torch.nn.Linear(1, 1)
modules = torch.nn.ModuleList([before, quantum, after])


def logits(inputs):
    return after(torch.cat([quantum(quantum.angles + each) for each in before(inputs)]))[:, 0]


optimizer = torch.optim.Adam(modules.parameters(), lr=0.1)
for _ in range(60):
    optimizer.zero_grad()
    loss = torch.nn.functional.binary_cross_entropy_with_logits(logits(training), labels)
    loss.backward()
    optimizer.step()

with torch.no_grad():
    accuracy = ((logits(held_out) > 0) == labels).float().mean().item()
print(f"Loss {loss.item():.3f}; {accuracy:.0%} right on new points, where a line gets at most 75%")
