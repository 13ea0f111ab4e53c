"""The figures at `/metrics`, for Prometheus."""

import time
from collections.abc import Callable, Iterable

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dastkhat.forms.records import FormReading

_SECONDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)


class Metrics:
    def __init__(self) -> None:
        self.registry = own = CollectorRegistry()
        ProcessCollector(registry=own)
        self._requests = Counter(
            "dastkhat_requests", "Requests that were answered", ["route", "code"], registry=own
        )
        self._seconds = Histogram(
            "dastkhat_request_seconds", "With the wait", ["route"], registry=own, buckets=_SECONDS
        )
        self._documents = Counter(
            "dastkhat_documents", "Documents given back at once", ["form", "status"], registry=own
        )

    def gauge(self, name: str, meaning: str, measure: Callable[[], float]) -> None:
        Gauge(f"dastkhat_{name}", meaning, registry=self.registry).set_function(measure)

    def count(self, records: Iterable[FormReading]) -> None:
        for record in records:
            self._documents.labels(record.form, record.status).inc()

    def timing(self, app: ASGIApp) -> ASGIApp:
        async def timed(scope: Scope, receive: Receive, send: Send) -> None:
            async def noting(message: Message) -> None:
                if message["type"] == "http.response.start":
                    # Never the path itself, of which a client could make up any number.
                    route = getattr(scope.get("route"), "path", "none")
                    self._requests.labels(route, message["status"]).inc()
                    self._seconds.labels(route).observe(time.monotonic() - start)
                await send(message)

            start = time.monotonic()
            await app(scope, receive, noting)

        return timed
