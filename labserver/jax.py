"""A `Model` as a differentiable JAX function. It needs the extra `labserver[jax]`."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from labserver.model import Model


def function(model: Model) -> Callable[[jax.Array], jax.Array]:
    """The function from angles to the model's values, for `grad`, `jit` and `vmap`.

    Example:
        >>> values = function(Model({"layers": [1, 1]}, ["Z0"]))
        >>> jax.jacobian(values)(jnp.zeros(2)).shape
        (1, 1, 2)
    """

    def called(angles: jax.Array, *, gradient: bool) -> Any:
        shapes = [model.shape, (*model.shape, model.size)][: 1 + gradient]

        def evaluate(own: Any) -> list[Any]:
            found = model.value_and_gradient(own) if gradient else [model.value(own)]
            return [each.astype(angles.dtype) for each in found]

        results = [jax.ShapeDtypeStruct(shape, angles.dtype) for shape in shapes]
        return jax.pure_callback(evaluate, results, angles, vmap_method="sequential")

    def derivative(primals: tuple[jax.Array], tangents: tuple[jax.Array]) -> tuple[Any, Any]:
        values, gradients = called(*primals, gradient=True)
        return values, gradients @ tangents[0]

    values = jax.custom_jvp(lambda angles: called(angles, gradient=False)[0])
    values.defjvp(derivative)
    return lambda angles: values(jnp.asarray(angles, float))
