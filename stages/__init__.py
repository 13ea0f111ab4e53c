"""The DVC stages. Importing this package prepares the process; nothing here changes a result."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]


def _use_project_python() -> None:
    """`.venv/bin/dvc repro` without activating the environment starts another `python`."""
    home = Path(os.environ.get("DVC_ROOT", _ROOT))
    venv = home / ".venv"
    python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    lacks_packages = not all(map(find_spec, ("polars", "cv2", "numba")))
    if lacks_packages and python.exists() and Path(sys.prefix).resolve() != venv.resolve():
        command = [str(python), *sys.orig_argv[1:]]
        if os.name == "nt":  # where `execv` would return to DVC before the stage has run
            import subprocess

            sys.exit(subprocess.call(command))
        os.execv(python, command)


_use_project_python()
# The code that DVC hashed, even in the copy that `dvc exp run --temp` makes.
sys.path.insert(0, str(_ROOT / "src"))
# The library runs threads of its own over fixed pieces, which keeps outputs byte-identical.
for _pool in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
    os.environ[_pool] = "1"
