"""IBM's REST service in memory, under Runtime's real client classes. It can fail, delay and limit.

The fixture replaces the transport of ``requests``, so that no request can leave the process. Time
is the stand-in's own: sleeping only moves its clock.
"""

import json
import re
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import qiskit_ibm_runtime
import requests
from ibm_quantum_schemas.executor.version_2_0 import models as schema
from qiskit_ibm_runtime.accounts import Account, AccountManager
from qiskit_ibm_runtime.api.auth import CloudAuth
from qiskit_ibm_runtime.quantum_program.converters.converters_2_0 import quantum_program_from_2_0

from qiskit_tt_workflows import NoisySampler
from qiskit_tt_workflows.estimation import runtime
from tests.helpers import fake

NAME = "ibm_memory"
_CRN = "crn:v1:bluemix:public:quantum-computing:us-east:a/memory:memory::"
_MANILA = Path(qiskit_ibm_runtime.__file__).parent / "fake_provider" / "backends" / "manila"


@dataclass
class CloudJob:
    id: str
    tags: list
    session: str | None
    params: dict
    ready: float
    failure: str | None = None
    result: str | None = None

    @property
    def shots(self):
        return sum(item.size() for item in self.program.items) * self.program.shots

    @property
    def program(self):
        return quantum_program_from_2_0(schema.ParamsModel.model_validate(self.params))[0]


class Cloud:
    """A five-qubit device, ``ibm_memory``, with the noise of FakeManila.

    Attributes:
        jobs: Those that were accepted, and so would be paid for.
        queue_seconds: How long each new job waits.
        failing: The numbers of the jobs that fail, from 0.
        seconds_left: The account's device time.
        batch_seconds: A batch's lifetime. Its jobs fail if they are sent later than that.
    """

    def __init__(self):
        self.now = 1000.0
        self.jobs = {}
        self.sessions = {}
        self.log = []
        self.queue_seconds = 0
        self.failing = set()
        self.seconds_left = 600
        self.batch_seconds = 600
        self._faults = []
        self._accepted = []
        self._sampler = NoisySampler(fake("ManilaV2"), seed=1)
        self._configuration = json.loads((_MANILA / "conf_manila.json").read_text())
        self._configuration["backend_name"] = NAME
        self._properties = json.loads((_MANILA / "props_manila.json").read_text())

    def backend(self):
        return qiskit_ibm_runtime.QiskitRuntimeService().backend(NAME)

    def sampler(self):
        return qiskit_ibm_runtime.SamplerV2(self.backend())

    @property
    def shots(self):
        return sum(job.shots for job in self.jobs.values())

    def fail(self, request, fault, *, times=1, after=False, skip=0):
        """Answers requests like "GET /jobs/.*" by a status or an exception, before or ``after``
        carrying them out, from the one after the first ``skip``."""
        self._faults.append([re.compile(request), fault, times, after, skip])

    def heal(self):
        self._faults.clear()

    def kill_couplers(self):
        for gate in self._properties["gates"]:
            for entry in gate["parameters"]:
                if len(gate["qubits"]) == 2 and entry["name"] == "gate_error":
                    entry["value"] = 1

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def send(self, request):
        url = urlsplit(request.url)
        line = f"{request.method} {url.path.split('/v1', 1)[1]}"
        self.log.append(line)
        fault, after = self._fault_for(line)
        if fault is None or after:
            body = json.loads(request.body) if request.body else None
            status, content = self._answer(line, parse_qs(url.query), body)
        if isinstance(fault, BaseException):
            raise fault
        if fault is not None:
            status, content = fault, {"errors": [{"message": "as the test asked"}]}
        response = requests.Response()
        response.status_code = status
        response.url = request.url
        response.request = request
        response._content = (content if isinstance(content, str) else json.dumps(content)).encode()
        return response

    def _fault_for(self, line):
        for entry in self._faults:
            pattern, fault, times, after, skip = entry
            if times and pattern.fullmatch(line):
                entry[4 if skip else 2] -= 1
                if not skip:
                    return fault, after
        return None, False

    def _answer(self, line, query, body):
        method, path = line.split()
        kind, name, detail = [*path.strip("/").split("/"), None, None][:3]
        if kind == "backends":
            return 200, {
                None: {"devices": [{"name": NAME, "status": {"name": "online"}}]},
                "configuration": self._configuration,
                "properties": self._properties,
                "status": {"state": True, "status": "active", "length_queue": 0},
            }[detail]
        if kind == "instances":
            return 200, {"usage_limit_seconds": self.seconds_left, "usage_consumed_seconds": 0}
        if kind == "sessions":
            return self._session(method, name)
        if line == "POST /jobs":
            return self._accept(body)
        if line == "GET /jobs":
            found = [job for job in self.jobs.values() if set(query["tags"]) <= set(job.tags)]
            return 200, {"jobs": list(map(self._describe, found)), "count": len(found)}
        if name not in self.jobs:
            return 404, {"errors": [{"message": "no such job"}]}
        job = self.jobs[name]
        return 200, self._result(job) if detail == "results" else self._describe(job)

    def _session(self, method, name):
        if method == "POST":
            name = f"batch-{len(self.sessions)}"
            self.sessions[name] = {"opened": self.now, "closed": None}
        if method == "PATCH":
            self.sessions[name]["closed"] = self.now
        return 200, {"id": name, "max_ttl": self.batch_seconds, "mode": "batch"}

    def _accept(self, body):
        if sum(time > self.now - 60 for time in self._accepted) >= 5:
            return 429, {"errors": [{"message": "five jobs a minute"}]}
        self._accepted.append(self.now)
        job = CloudJob(
            id=f"job-{len(self._accepted) - 1}",
            tags=body.get("tags", []),
            session=body.get("session_id"),
            params=body["params"],
            ready=self.now + self.queue_seconds,
        )
        if len(self._accepted) - 1 in self.failing:
            job.failure = "the fridge warmed up"
        if job.session and self.now > self.sessions[job.session]["opened"] + self.batch_seconds:
            job.failure = "the batch's time was up"
        self.jobs[job.id] = job
        return 200, {"id": job.id, "backend": NAME}

    def _describe(self, job):
        state = (
            {"status": "Failed", "reason": job.failure} if job.failure else {"status": "Completed"}
        )
        return {
            "id": job.id,
            "backend": NAME,
            "program": {"id": "executor"},
            "tags": job.tags,
            "state": {"status": "Queued"} if self.now < job.ready else state,
        }

    def _result(self, job):
        if job.result is None and not job.failure:
            program = job.program
            pubs = [(item.circuit, item.circuit_arguments) for item in program.items]
            items = []
            for result in self._sampler.run(pubs, shots=program.shots).result():
                bits = {
                    name: schema.CompressedTensorModel.from_numpy(array.to_bool_array("little"))
                    for name, array in result.data.items()
                }
                items.append(schema.QuantumProgramResultItemModel(results=bits, metadata={}))
            job.result = schema.QuantumProgramResultModel(
                data=items,
                metadata={"chunk_timing": []},
                passthrough_data=job.params["quantum_program"]["passthrough_data"],
                semantic_role="sampler_v2",
            ).model_dump_json()
        return job.failure or job.result


@pytest.fixture
def cloud(monkeypatch):
    """The stand-in. ``QiskitRuntimeService()`` and ``get_device("ibm_memory")`` reach it."""
    stand_in = Cloud()
    account = Account.create_account("ibm_quantum_platform", token="none", instance=_CRN)
    instance = {"crn": _CRN, "plan": "open", "name": "memory", "tags": [], "pricing_type": "free"}
    monkeypatch.setattr(
        requests.adapters.HTTPAdapter, "send", lambda _, request, **__: stand_in.send(request)
    )
    monkeypatch.setattr(AccountManager, "get", lambda *_, **__: account)
    monkeypatch.setattr(Account, "list_instances", lambda _: [instance])
    monkeypatch.setattr(CloudAuth, "get_headers", lambda _: {})
    monkeypatch.setenv("USAGE_DATA_OPT_OUT", "True")  # Else each request inspects the whole stack.
    monkeypatch.setattr(runtime, "time", stand_in)
    monkeypatch.setattr(runtime, "_recent_submissions", deque(maxlen=runtime._JOBS_A_MINUTE))
    return stand_in
