"""A client for a service of our own, started from bin/graphpsd."""

import json
import os
import re
import subprocess
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, Optional, Union

from bench import ROOT
from bench.timing import Timed

Json = dict[str, Any]
Form = Mapping[str, Union[bytes, str, int]]  # bytes are sent as a file


class ServiceError(Exception):
    """The service did not start, or refused a request."""


class Unidentifiable(ServiceError):
    """The observed nodes do not determine the spectrum."""


class Service:
    def __init__(self, url: str, pid: int) -> None:
        self._address, self._pid = url.removeprefix("http://"), pid

    def _exchange(self, route: str, body: Optional[bytes] = None, media_type: str = "application/json") -> Timed[bytes]:
        """The time runs from connecting to the reply's last byte."""
        method = "GET" if body is None else "POST"
        with closing(HTTPConnection(self._address)) as connection:
            start = time.perf_counter()
            connection.request(method, route, body, {"Content-Type": media_type})
            response = connection.getresponse()
            reply = Timed(response.read(), time.perf_counter() - start)
        if response.status >= 300:
            problem = json.loads(reply.value)
            error = Unidentifiable if problem["code"] == "unidentifiable" else ServiceError
            raise error(f"{method} {route} gave {response.status}: {problem['detail']}")
        return reply

    def call(self, route: str, request: Optional[Json] = None) -> Timed[Json]:
        """POST a request, or GET without one."""
        reply = self._exchange(route, None if request is None else json.dumps(request, separators=(",", ":")).encode())
        return Timed(json.loads(reply.value), reply.seconds)

    def upload(self, route: str, fields: Form) -> Json:
        return self.timed_upload(route, fields).value

    def timed_upload(self, route: str, fields: Form) -> Timed[Json]:
        """POST a multipart form, as curl -F does."""
        boundary, body = uuid.uuid4().hex, b""
        for name, value in fields.items():
            file, content = (f'; filename="{name}"', value) if isinstance(value, bytes) else ("", str(value).encode())
            body += f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"{file}\r\n\r\n'.encode()
            body += content + b"\r\n"
        body += f"--{boundary}--\r\n".encode()
        reply = self._exchange(route, body, f"multipart/form-data; boundary={boundary}")
        return Timed(json.loads(reply.value), reply.seconds)

    def register(self, graph: Json) -> Json:
        """Return what stands for the graph in later requests."""
        return {"id": self.call("/v1/graphs", graph).value["id"]}

    def _metrics(self, pattern: str) -> list[str]:
        return re.findall(pattern, self._exchange("/metrics").value.decode(), re.MULTILINE)

    def decompositions(self) -> int:
        return int(self._metrics(r"^graphpsd_eigendecompositions_total (\d+)")[0])

    def stage_seconds(self, stage: str) -> float:
        """The total so far, by the service's own clock."""
        return sum(map(float, self._metrics(rf'^graphpsd_stage_duration_seconds_sum{{stage="{stage}"}} (\S+)')))

    def build_info(self) -> dict[str, str]:
        return dict(re.findall(r'(\w+)="(.*?)"', self._metrics(r"^graphpsd_build_info{(.*)}")[0]))

    def peak_bytes(self) -> int:
        """The most memory that the process has had resident. It needs Linux."""
        status = Path(f"/proc/{self._pid}/status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0])


@contextmanager
def fresh_service(**flags: str) -> Iterator[Service]:
    """A new process with an empty data directory. It lives until we close the pipe that `cat` waits on.

    Flags are named as in max_nodes="10".
    """
    environment = {**os.environ, **{f"GRAPHPSD_{name.upper()}": value for name, value in flags.items()}}
    command = [str(ROOT / "scripts/with-service"), "sh", "-c", 'echo "$GRAPHPSD_URL $GRAPHPSD_PID"; cat']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment) as process:
        found = process.stdout.readline().split() if process.stdout else []
        if not found:
            raise ServiceError("the service did not start; `make build` builds it")
        yield Service(found[0], int(found[1]))
