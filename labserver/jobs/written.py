"""A job as its author wrote it, as the text to start another from."""

import io
import json
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.representer import SafeRepresenter

from labserver.lab.store import Store
from labserver.readers.documents import is_json, parse_text
from labserver.specs.jobs import WrittenJob

_READABLE_CHARACTERS = 100_000
"""Longer JSON is left as it is, because YAML is slow to write and to read."""


class _Representer(SafeRepresenter):
    """Keeps text as people type it: lines as a block, and a long line unbroken."""

    def represent_text(self, text: str) -> ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", text, "|" if "\n" in text else None)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Representer.add_representer(str, _Representer.represent_text)


def written_job(store: Store, job_id: int) -> WrittenJob:
    """The job's own text, with the seed that was drawn for it if it named none."""
    spec, text = store.jobs.written(job_id)
    if text is None:
        return WrittenJob(text=_job_file({"kind": spec["kind"]} | spec), has_defaults=True)
    document, is_yaml = parse_text(text), not is_json(text)
    if document.get("seed") is None:
        document["seed"] = spec["seed"]
        text = text.removesuffix("\n") + f"\nseed: {spec['seed']}\n"
    return WrittenJob(text=text if is_yaml and _says(text, document) else _job_file(document))


def _job_file(document: dict[str, Any]) -> str:
    """YAML, or JSON if the document is long or would not be read back the same from YAML."""
    text = json.dumps(document)
    if len(text) > _READABLE_CHARACTERS:
        return text
    yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
    yaml.Representer, yaml.width = _Representer, 2 * _READABLE_CHARACTERS
    yaml.representer.sort_base_mapping_type_on_output = False
    # The form's fields each need a line of their own, even in a job that nests nothing.
    for name, value in document.items():
        yaml.default_flow_style = yaml.representer.default_flow_style = (
            None if isinstance(value, dict | list) else False
        )
        yaml.dump({name: value}, stream)
    return stream.getvalue() if _says(stream.getvalue(), document) else text


def _says(text: str, document: dict[str, Any]) -> bool:
    try:
        return bool(parse_text(text) == document)
    except ValueError:
        return False
