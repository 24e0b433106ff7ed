"""IBM's own service, backend, sampler and jobs, with the stand-in cloud in place of HTTP."""

import json
from pathlib import Path

import numpy as np
from ibm_quantum_schemas.executor import version_2_0 as schema
from ibm_quantum_schemas.executor.version_2_0.models import CompressedTensorModel
from qiskit_ibm_runtime import QiskitRuntimeService, fake_provider
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.quantum_program.converters.converters_2_0 import quantum_program_from_2_0

from tests.support.cloud import Cloud

_STATES = {"QUEUED": "Queued", "DONE": "Completed", "ERROR": "Failed", "CANCELLED": "Cancelled"}


def connect(folder, snapshot="FakeManilaV2"):
    api, service = _Api(Cloud(folder), snapshot), object.__new__(QiskitRuntimeService)
    api.cloud.reach()
    vars(service).update(
        _channel="ibm_quantum_platform",
        _active_api_client=api,
        _api_clients={api._instance: api},
        backend=lambda name: service._create_backend_obj(name, api._instance, False),
        _backend_configs={},
        _backends_info_per_instance={},
        _backend_instance_groups=[],
    )
    return service.backend(api.name)


class _Api:
    _instance, name = "crn", "ibm_stand_in"

    def __init__(self, cloud, snapshot):
        self.cloud, self._snapshot = cloud, getattr(fake_provider, snapshot)

    def backend_configuration(self, backend_name):
        return self._file(self._snapshot.conf_filename) | {"backend_name": self.name}

    def backend_properties(self, name, **_):
        return self._file(self._snapshot.props_filename)

    def backend_status(self, name):
        facts = {"operational": True, "pending_jobs": 0, "status_msg": "active"}
        return facts | {"backend_name": name, "backend_version": "1"}

    def cloud_usage(self):
        return {}

    def program_run(self, program_id, params, job_tags, **_):
        program, _ = quantum_program_from_2_0(schema.ParamsModel(**params))
        circuits = [item.circuit for item in program.items]
        kept = {
            name: params["quantum_program"][name] for name in ("passthrough_data", "semantic_role")
        }
        try:
            job_id = self.cloud.submit(circuits, program.shots, tags=job_tags, kept=kept)
        except OSError as error:
            raise RequestsApiError(str(error)) from error
        return {"id": job_id, "backend": self.name}

    def job_get(self, job_id, **_):
        try:
            state = {"status": _STATES[self.cloud.status(job_id)]}
        except KeyError:
            raise RequestsApiError("not found", 404) from None
        except OSError:
            raise RequestsApiError("bad gateway", 502) from None
        return {"id": job_id, "state": state, "backend": self.name, "program": {"id": "executor"}}

    def jobs_get(self, job_tags, **_):
        found = [self.job_get(job["id"]) for job in self.cloud.jobs() if job["tags"] == job_tags]
        return {"jobs": found, "count": len(found)}

    def job_cancel(self, job_id):
        self.cloud.cancel(job_id)

    def job_results(self, job_id):
        if self.cloud.status(job_id) != "DONE":
            return "the fridge warmed up"
        data = [
            {"results": {"c": _bits(each)}, "metadata": {}} for each in self.cloud.counts(job_id)
        ]
        kept = self.cloud.job(job_id)["kept"]
        model = schema.QuantumProgramResultModel(data=data, metadata={"chunk_timing": []}, **kept)
        return model.model_dump_json()

    def _file(self, name):
        return json.loads((Path(self._snapshot.dirname) / name).read_text())


def _bits(counts):
    """A row for each shot, with bit 0 first."""
    rows = np.array([[bit == "1" for bit in reversed(bits)] for bits in counts])
    return CompressedTensorModel.from_numpy(np.repeat(rows, list(counts.values()), axis=0))
