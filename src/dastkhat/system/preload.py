"""Handing a stage to a process that has its libraries imported already.

`dvc repro` starts Python some 200 times, and imports take longer than most stages' work. So the
first stage starts `preload_server.py`, which imports the libraries once and forks for each later
stage. It ends with the DVC command. This is for Linux; elsewhere, and whenever there is no
server, a stage runs in its own process and gives the same result.
"""

import json
import os
import socket
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from subprocess import Popen

# The name of a server that someone else has started. With a name that none has, such as `off`,
# none is used.
VARIABLE = "DASTKHAT_PRELOAD"
_DVC_STAGE = "DVC_STAGE"
_STANDARD_STREAMS = [0, 1, 2]
_KILLED, _INTERRUPTED = 137, 130


def run_preloaded(module: str) -> int | None:
    """The exit code of the module's `main`, or None if this process must run it."""
    # A script that has imported more than `run_stage` gains little, and may have patched something.
    if sys.platform != "linux" or "numpy" in sys.modules:
        return None
    try:
        connection = _connect()
        if connection is None or not _hand_over(connection, module):
            return None
    except OSError:
        return None
    return _exit_code(connection)


@contextmanager
def own_server() -> Iterator[dict[str, str]]:
    """For a program that starts many stages itself. Yields the variables to give them."""
    name, server = os.urandom(8).hex(), None
    if sys.platform == "linux" and not os.environ.get(VARIABLE):
        with suppress(OSError):  # a sandbox may allow no such socket
            server = _start_server(name, os.getpid())
    if server is None:
        yield {}
        return
    try:
        yield {VARIABLE: name}
    finally:
        server.kill()
        server.wait()


def _start_server(name: str, owner: int) -> "Popen[bytes]":
    """It serves until the process `owner` ends. Raises OSError if the name is taken."""
    import subprocess

    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(_address(name))
        script, nothing = Path(__file__).with_name("preload_server.py"), subprocess.DEVNULL
        return subprocess.Popen(
            [sys.executable, "-P", script, str(listener.fileno()), str(owner)],
            stdin=nothing,
            stdout=nothing,
            stderr=nothing,
            pass_fds=[listener.fileno()],
        )


def _connect() -> socket.socket | None:
    name, owner = os.environ.get(VARIABLE), None
    if not name:
        if _DVC_STAGE not in os.environ:
            return None
        # Libraries read some variables as they are imported, so those must be the server's too.
        variables = sorted(item for item in os.environ.items() if item[0] != _DVC_STAGE)
        owner = _dvc_process()
        name = f"{owner}-{zlib.crc32(ascii(variables).encode())}"
    connection = socket.socket(socket.AF_UNIX)
    if connection.connect_ex(_address(name)) == 0 and _user_of(connection) == os.getuid():
        return connection
    connection.close()
    if owner:
        _start_server(name, owner)
    return None


def _address(name: str) -> str:
    """With a zero byte first it is no file, so nothing is left behind."""
    installation = zlib.crc32(os.fsencode(os.path.realpath(sys.prefix)))
    return f"\0dastkhat-{os.getuid()}-{installation}-{name}"


def _user_of(connection: socket.socket) -> int:
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    return int(struct.unpack("iII", credentials)[1])


def _dvc_process() -> int:
    """The nearest ancestor that is not a part of this stage, as its shell is."""
    mark, process = os.fsencode(f"{_DVC_STAGE}={os.environ[_DVC_STAGE]}"), os.getppid()
    while mark in Path(f"/proc/{process}/environ").read_bytes().split(b"\0"):
        process = int(Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()[1])
    return process


def _hand_over(connection: socket.socket, module: str) -> bool:
    """Whether the server has taken the stage on."""
    request = {
        "module": module,
        "arguments": sys.argv,
        "import_path": sys.path,
        "folder": str(Path.cwd()),
        "variables": dict(os.environ),
    }
    sys.stdout.flush()
    socket.send_fds(connection, [b"."], _STANDARD_STREAMS)
    connection.sendall(json.dumps(request).encode() + b"\n")
    return bool(connection.recv(1))


def _exit_code(connection: socket.socket) -> int:
    with connection:  # once it is closed, the fork ends too
        try:
            code = connection.recv(1)
        except KeyboardInterrupt:
            return _INTERRUPTED
    if not code:
        print("error: the stage's process was killed, perhaps for lack of memory", file=sys.stderr)
    return code[0] if code else _KILLED
