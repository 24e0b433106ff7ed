"""The route that hands out the example jobs."""

from fastapi import APIRouter

from labserver.lab.examples import examples_for
from labserver.service.api.parameters import TheLab
from labserver.specs.examples import Example

router = APIRouter(tags=["jobs"])


@router.get("/examples")
def list_examples(lab: TheLab) -> list[Example]:
    """Jobs to start from, with this lab's qubits and networks in place of another chip's."""
    return examples_for(lab)
