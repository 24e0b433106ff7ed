"""The `evaluate` job, and the model and the wrappers that rest on it."""

import runpy
import subprocess
import sys

import numpy as np
import pytest

from labserver import Client, Model
from labserver.errors import InputError
from labserver.jobs.exports import export
from labserver.resources import EXAMPLES
from tests.support.jobs import run
from tests.support.line import line, wide
from tests.support.machines import write_machines

NETWORK = {"layers": [2, 2], "fan_in": 2, "perceptron": "general", "period": 1}
OBSERVABLES, INPUTS = ["Z0", "0.5 X0 Y1 + Z1 - 2"], ["0,0", "+,1"]


def test_one_rotation_gives_a_cosine_and_its_derivative():
    values, gradients = Model({"layers": [1, 1]}, ["Z0", "Y0"]).value_and_gradient([0, 0.7])
    assert values[0] == pytest.approx([np.cos(0.7), -np.sin(0.7)])
    assert gradients[0, :, 1] == pytest.approx([-np.sin(0.7), -np.cos(0.7)])


def test_a_wide_models_gradient_matches_finite_differences(rng):
    model = Model(wide(9), ["Z4 + 3", "X0 X1 + Y7 Z8"], [",".join("+" * 9)])
    angles, direction = rng.normal(size=(2, model.size))
    above, below = (model.value(angles + step * direction) for step in (1e-6, -1e-6))
    assert model.value_and_gradient(angles)[1] @ direction == pytest.approx((above - below) / 2e-6)
    assert abs(above[0, 0] - 3) <= 1


@pytest.mark.parametrize("network", [NETWORK, wide(7, depth=1, period=1)], ids=["whole", "windows"])
def test_measured_values_and_gradients_are_as_far_off_as_their_errors_say(lab, rng, network):
    write_machines(lab.folder, far=line(14, size=0.0))
    inputs = [",".join(letter * network["layers"][0]) for letter in "0+"]
    model = Model(network, OBSERVABLES, inputs)
    exact = model.evaluate(angles := rng.uniform(0, 6, model.size), gradient=True)
    job = {"kind": "evaluate", "backend": "far", "network": network, "parameters": angles.tolist()}
    done = run(
        lab, job | {"observables": OBSERVABLES, "inputs": inputs, "gradient": True, "seed": 1}
    )
    assert (
        np.abs(done.result["values"] - exact.values) < 4.5 * np.array(done.result["errors"])
    ).all()
    errors = np.array(done.result["gradient_errors"])
    pulls = (done.result["gradients"] - exact.gradients)[errors > 0] / errors[errors > 0]
    assert 0.55 < pulls.std() < 1.4
    assert all(export(lab.store, done.id, form).data for form in ("csv", "png", "netcdf"))


@pytest.mark.slow
def test_on_a_chip_every_call_is_a_job(lab):
    with Client(lab=lab.folder) as client:
        model = Model({"layers": [1, 1]}, ["Z0"], backend="rack", client=client, shots=2000)
        values, gradients = model.value_and_gradient([0, 1])
        assert (values.item(), gradients[0, 0, 1]) == pytest.approx(
            (np.cos(1), -np.sin(1)), abs=0.15
        )
        assert [job.kind for job in client.jobs()] == ["evaluate"]


def test_a_model_refuses_what_it_cannot_do():
    with pytest.raises(InputError, match="client: only a network of widths on ideal"):
        Model(NETWORK, OBSERVABLES, backend="rack")
    with pytest.raises(InputError, match=r"observables\[1\]: it acts on 3 qubits"):
        Model(NETWORK, ["Z0", "Z2"])
    with pytest.raises(InputError, match="expected 2 finite angles"):
        Model({"layers": [1, 1]}, ["Z0"]).value([0, np.nan])


def test_pytorchs_gradient_check_and_the_example(capsys):
    import torch

    from labserver.torch import Layer

    layer = Layer(Model(NETWORK, OBSERVABLES, INPUTS)).double()
    assert torch.autograd.gradcheck(layer, layer.angles)
    runpy.run_path(str(EXAMPLES / "scripts" / "with_pytorch.py"))
    assert "100% right on new points" in capsys.readouterr().out


@pytest.mark.slow
def test_jaxs_gradient_check_under_jit():
    """In a process of its own, since JAX's threads do not mix with the other tests' forks."""
    script = f"""
import jax, numpy as np
from jax.test_util import check_grads
from labserver import Model
from labserver.jax import function
jax.config.update("jax_enable_x64", True)
model = Model({NETWORK}, {OBSERVABLES}, {INPUTS})
angles = np.linspace(0, 5, model.size)
check_grads(jax.jit(function(model)), (angles,), order=1)
assert np.allclose(jax.vmap(function(model))(np.array([angles, angles]))[1], model.value(angles))
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
