"""The server of `preload.py`. It is run as a script, and imports nothing of dastkhat's before it
forks, so each stage runs the code that is in its own project at that moment."""

import atexit
import gc
import importlib
import json
import os
import socket
import struct
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path

_LIBRARIES = (
    "numpy", "polars", "pyarrow.parquet", "ruamel.yaml", "cv2", "scipy.linalg", "scipy.special",
    "sklearn.cluster", "sklearn.neural_network", "sklearn.svm", "numba", "loky",
)  # fmt: skip
# As `stages/__init__.py` has them.
_THREAD_POOLS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")
# A fork has no threads. These only tidy up, so it can do without them. Any other may be needed.
_IDLE_THREADS = ("jemalloc_bg", "polars-ooc")
_SECONDS_BETWEEN_LOOKS = 0.2


def main() -> None:
    listener, owner = socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2])
    os.environ.update(dict.fromkeys(_THREAD_POOLS, "1"))
    # This runs after the libraries' own handlers, and saves each fork from unloading them all.
    atexit.register(os._exit, 0)
    gc.disable()
    for library in _LIBRARIES:
        if _is_running(owner):
            with suppress(ImportError):  # a stage that needs it will say so
                importlib.import_module(library)
    gc.freeze()
    gc.enable()
    if connection := _serve(listener, owner):
        _run_stage(connection)


def _is_running(process: int) -> bool:
    try:
        return Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()[0] != b"Z"
    except OSError:
        return False


def _can_fork() -> bool:
    others = (task for task in Path("/proc/self/task").iterdir() if int(task.name) != os.getpid())
    return all((task / "comm").read_text().startswith(_IDLE_THREADS) for task in others)


def _serve(listener: socket.socket, owner: int) -> socket.socket | None:
    """Returns a stage's connection in each fork, and None in the server once its owner is gone."""
    listener.settimeout(_SECONDS_BETWEEN_LOOKS)
    listener.listen()
    while _is_running(owner):
        with suppress(ChildProcessError):
            os.waitpid(-1, os.WNOHANG)  # a fork that has ended
        with suppress(TimeoutError):
            connection, _ = listener.accept()
            credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
            is_own_user = struct.unpack("iII", credentials)[1] == os.getuid()
            if is_own_user and _can_fork() and os.fork() == 0:
                listener.close()
                return connection
            connection.close()
    return None


def _run_stage(connection: socket.socket) -> None:
    module = _take_over(connection)
    finished = threading.Event()

    def end_with_caller() -> None:
        with suppress(OSError):
            connection.recv(1)
        if not finished.is_set():
            os._exit(1)

    connection.sendall(b".")
    threading.Thread(target=end_with_caller, daemon=True).start()
    code = _exit_code(module)
    sys.stdout.flush()
    sys.stderr.flush()
    finished.set()
    connection.sendall(bytes([code]))


def _take_over(connection: socket.socket) -> str:
    """Take the caller's streams, folder and variables. Returns the module to run."""
    for number, stream in enumerate(socket.recv_fds(connection, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    with connection.makefile("rb") as lines:
        request = json.loads(lines.readline())
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["variables"])
    sys.argv, sys.path[:] = request["arguments"], request["import_path"]
    importlib.invalidate_caches()
    return str(request["module"])


def _exit_code(module: str) -> int:
    try:
        importlib.import_module("dastkhat.core.script").run(importlib.import_module(module).main)
    except SystemExit as end:
        if isinstance(end.code, int | None):
            return (end.code or 0) % 256
        print(end.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    main()
