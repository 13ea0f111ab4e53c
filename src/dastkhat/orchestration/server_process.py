"""A Prefect server that ends when its parent does, however that ends.

The parent holds the other end of this process's stdin, and the system closes it on any exit.
"""

import os
import runpy
import signal
import sys
import threading
import time

from dastkhat.core.script import collect_garbage_rarely

HOST = "127.0.0.1"
# Enough to finish a write to its database, after which it is killed.
STOP_SECONDS = 10


def _end_with_parent() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(STOP_SECONDS)
    os._exit(1)


def _serve(role: str, port: str) -> None:
    if role == "full":
        sys.argv = ["prefect", "server", "start", "--host", HOST, "--port", port]
        runpy.run_module("prefect", run_name="__main__")
        return
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=True, final=True)
    uvicorn.run(app, host=HOST, port=int(port), log_level="error")


if __name__ == "__main__":
    collect_garbage_rarely()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _serve(*sys.argv[1:])
