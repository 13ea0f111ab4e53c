"""The memory of `watch` over a long run, and of `serve` under load. They need Linux."""

import base64
import io
import json
import os
import socket
import sqlite3
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from PIL import Image

from benchmarks.cards import card, write_card_form
from benchmarks.pictures import encode
from benchmarks.tools import (
    DASTKHAT,
    SHARED,
    Row,
    glyphs_for_testing,
    is_at_hand,
    model_options,
)
from benchmarks.writer import hand
from dastkhat.project.create import create_project

_PAGES, _AT_A_TIME, _CLIENTS = 10_000, 1000, 16
# Just under the limit of 80 megapixels.
_LARGE = 10_000, 7900


def long_watch() -> list[Row]:
    """One process takes composed cards, a thousand at a time, to SQLite and to a folder. Each row
    has the peak of all its processes while it read that thousand."""
    random, rows = np.random.default_rng(0), list[Row]()
    table = glyphs_for_testing("digits")
    glyphs = hand(table.glyphs(), table.rows["label"].to_list())
    with _project() as root:
        (inbox := root.parent / "inbox").mkdir()
        targets = ["--to", "sqlite:///office.db", "out", "--settle=0.5"]
        watch = ["watch", inbox, "--forms", write_card_form(root / "forms"), *targets]
        with _running(root, watch) as process:
            for start in range(0, _PAGES, _AT_A_TIME):
                (coming := root.parent / "coming").mkdir()
                for number in range(start, start + _AT_A_TIME):
                    scan = card(f"{number:04}", random=random, hand=lambda d, _: next(glyphs[d]))
                    (coming / f"{number}.jpg").write_bytes(scan)
                began, folder = time.perf_counter(), coming.rename(inbox / str(start))
                peak, _ = _peak_mb(process, partial(_wait_until_empty, folder, process))
                seconds = time.perf_counter() - began
                rows.append({"pages": start + _AT_A_TIME, "peak_mb": peak, "seconds": seconds})
                with closing(sqlite3.connect(root / "office.db")) as db:
                    rows[-1]["delivered"] = db.execute("SELECT count(*) FROM card").fetchone()[0]
    return [row | {"ratio": row["peak_mb"] / rows[0]["peak_mb"]} for row in rows]


def busy_server() -> list[Row]:
    """Sixteen clients send at once to one server with the default limits."""
    if not is_at_hand(folder := SHARED / "forms" / "enrolment"):
        return []
    photos, template = sorted((folder / "photos").iterdir()), folder / "form.yaml"
    read = [*DASTKHAT, "form", "read", str(template), "--format=jsonl", *model_options()]
    printed = subprocess.check_output([*read, *(p.name for p in photos)], cwd=folder / "photos")
    expected, rows = list(map(json.loads, printed.splitlines())), list[Row]()
    with _project() as root, _serving(root, template) as (process, client):

        def upload(name: str, data: bytes) -> Any:
            return (
                client.post("/forms/read", files={"file": (name, data)}).raise_for_status().json()
            )

        def invoke(data: bytes) -> Any:
            row = {"image": base64.b64encode(data).decode()}
            return client.post("/invocations", json={"dataframe_records": [row]}).raise_for_status()

        def together(name: str, requests: Sequence[Callable[[], Any]]) -> list[Any]:
            with ThreadPoolExecutor(_CLIENTS) as pool:
                peak, replies = _peak_mb(process, lambda: list(pool.map(lambda r: r(), requests)))
            rows.append({"load": name, "requests": len(requests), "peak_mb": peak})
            return list(replies)

        together("none", [])
        replies = together("photos", [partial(upload, p.name, p.read_bytes()) for p in photos] * 8)
        same = [own["documents"] == [one] for own, one in zip(replies, expected * 8, strict=True)]
        rows[-1]["as_the_command"] = sum(same)
        for kind, data in _large_pictures():
            both = [partial(upload, "large", data), partial(invoke, data)]
            together(f"{kind} of 79 megapixels", both * (_CLIENTS // 2))
    return [row | {"ratio": row["peak_mb"] / rows[0]["peak_mb"]} for row in rows]


def _large_pictures() -> Iterator[tuple[str, bytes]]:
    """Coloured, so that none can be kept as grey."""
    small = Image.open(io.BytesIO(card("1234", random=np.random.default_rng(0)))).convert("RGB")
    small.paste((250, 240, 200), (0, 0, 20, 20))
    large = small.resize(_LARGE, Image.Resampling.NEAREST)
    yield "JPEG", encode(large, "JPEG", quality=30)
    yield "PNG", encode(large)
    yield "TIFF", encode(large, "TIFF", compression="tiff_deflate")
    large.save(pdf := io.BytesIO(), "PDF", resolution=900, quality=30)
    yield "PDF", pdf.getvalue()
    yield "WebP", encode(large, "WEBP", quality=10, method=0)
    large.putalpha(250)
    yield "transparent PNG", encode(large)


@contextmanager
def _project() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        create_project(root := Path(folder, "project"))
        yield root


@contextmanager
def _running(root: Path, arguments: list[Any]) -> Iterator[psutil.Process]:
    command = [*DASTKHAT, *map(os.fspath, arguments), *model_options()]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.DEVNULL) as process:
        try:
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


@contextmanager
def _serving(root: Path, forms: Path) -> Iterator[tuple[psutil.Process, httpx.Client]]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with (
        _running(root, ["serve", "--forms", forms, f"--port={port}"]) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=900) as client,
    ):
        while _is_alive(process):
            with suppress(httpx.TransportError):
                client.get("/health")
                break
            time.sleep(0.2)
        yield process, client


def _is_alive(process: psutil.Process) -> bool:
    return bool(process.status() != psutil.STATUS_ZOMBIE)


def _wait_until_empty(folder: Path, process: psutil.Process) -> None:
    while any(folder.iterdir()):
        if not _is_alive(process):
            raise RuntimeError("`watch` has stopped")
        time.sleep(0.5)


def _peak_mb(process: psutil.Process, work: Callable[[], Any]) -> tuple[float, Any]:
    """That of the process and its children together while the `work` is done, and the result."""
    peak, stop = 0, threading.Event()

    def sample() -> None:
        nonlocal peak
        while True:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(own.memory_info().rss for own in family))
            if stop.wait(0.02):
                return

    (sampler := threading.Thread(target=sample)).start()
    try:
        result = work()
    finally:
        stop.set()
        sampler.join()
    return peak / 1e6, result
