import signal
import subprocess
import sys

import pytest

HANGS_AT_EXIT = """
import time
from dastkhat.core import script
class Stuck:
    def __del__(self, sleep=time.sleep):
        sleep(300)
def main():
    print("done", flush=True)
script._SECONDS_TO_EXIT, script.collect_garbage_rarely, stuck = 1, lambda: None, Stuck()
script.run(main)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no alarm")
def test_a_stage_that_hangs_as_python_shuts_down_is_ended():
    done = subprocess.run([sys.executable, "-c", HANGS_AT_EXIT], capture_output=True, timeout=60)
    assert (done.stdout, done.returncode) == (b"done\n", -signal.SIGALRM)
