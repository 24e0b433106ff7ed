"""The example jobs, as they are handed out."""

from labserver.specs.base import Document


class Example(Document):
    id: str
    """Its file's name, without .yaml."""
    name: str
    kind: str
    text: str
    """A job file that can be submitted as it is, unless there is an `obstacle`."""
    obstacle: str | None = None
    """What this lab lacks for it, such as "needs a calibrated chip"."""
