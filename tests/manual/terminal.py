"""Following a page of the manual as its reader would: each command, script and setting in turn."""

import os
import re
import shlex
import subprocess
import sys
import textwrap
from contextlib import ExitStack
from pathlib import Path

from ruamel.yaml import YAML

from tests.projects import ROOT, Project, free_port, wait_until

# What is not run here, and what tries it instead.
NOT_RUN = {
    r"make (install|run)|python3 -m venv|\S*pip install|\. \S+/activate": "tests/test_install.py",
    r"make test": "this very run",
    r"dastkhat data fetch": "tests/cli/test_data.py, against a local server",
    r"dvc repro studies/": "tests/test_studies.py",
}
# Commands that run until they are stopped, and what each prints when it is ready.
_SERVERS = {
    r"dastkhat review( +--.*)?$": "Review at ",
    r"dastkhat form edit": "Edit at ",
    r"dastkhat serve": "Listening at ",
    r"dastkhat watch (?!.*--once)": "Watching ",
    r"dastkhat schedule": "next: ",
    r"mlflow ui": "startup complete",
    r"dask scheduler": "Scheduler at",
    r"dask worker": "Registered to",
}
_PORTS = ("5000", "5001", "5002", "8443", "8786")
_PASSWORD = "a long enough password\n"
_END = "\0the shell's state\0"


def blocks(page):
    """The language and the text of each block of code."""
    found = re.findall(r"^ *```(\w*)\n(.*?)^ *```", page.read_text("utf-8"), re.S | re.M)
    return [(language, textwrap.dedent(text)) for language, text in found]


def statements(script):
    """Without their comments. One may take several lines."""
    pending = ""
    for line in script.splitlines(keepends=True):
        pending += line
        if not line.endswith("\\\n") and _is_complete(pending):
            yield re.sub(r" +# [^\n]*$", "", pending.rstrip().replace("\\\n", ""))
            pending = ""
    assert not pending


def _is_complete(text):
    return not subprocess.run(["bash", "-n", "-c", text], capture_output=True).stderr


class Terminal:
    """Its home folder is new. Servers get free ports on 127.0.0.1, systemd's commands do nothing,
    and a new project is made small. `dastkhat demo` gives a copy of the one that it made before."""

    def __init__(self, home, variables, demo):
        self.home, self.folder, self.printed = home, home, {}
        self._demo, self._servers, self._running = demo, ExitStack(), []
        self._places = {port: str(free_port()) for port in _PORTS} | {"0.0.0.0": "127.0.0.1"}
        self._places["/backup"] = str(home / "second-disk")
        for name in ("systemctl", "loginctl"):
            (stand_in := home / "bin" / name).parent.mkdir(parents=True, exist_ok=True)
            stand_in.symlink_to("/bin/true")
        (home / "second-disk").mkdir()
        self.variables = variables | {
            "HOME": str(home),
            "PATH": f"{home / 'bin'}{os.pathsep}{Project(home).environment['PATH']}",
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
            "NO_PROXY": "127.0.0.1",
        }
        (home / ".gitconfig").write_text("[user]\nname = t\nemail = t@localhost\n")

    @property
    def project(self):
        return Project(self.folder, self.variables)

    def follow(self, page):
        with self._servers:
            for language, text in blocks(ROOT / page):
                if language == "sh":
                    for statement in statements(text):
                        self.printed[statement] = self.type(statement)
                elif language != "text":
                    self._save_or_run(language, text)
            assert [process.poll() for process in self._running] == [None] * len(self._running)
        return "\n".join(self.printed.values())

    def type(self, statement):
        if any(re.match(pattern, statement) for pattern in NOT_RUN):
            return ""
        for old, new in self._places.items():
            statement = re.sub(rf"(?<![\w~]){re.escape(old)}\b", new, statement)
        for pattern, ready in _SERVERS.items():
            if re.match(pattern, statement):
                return self._start(statement, ready)
        if re.fullmatch(r"(dastkhat (?!users add)|dvc repro)[^$>]*", statement):
            return self._run_here(*shlex.split(statement.replace("~", str(self.home))))
        return self._run_in_bash(statement)

    def _save_or_run(self, language, text):
        """A block whose first line names a file goes into that file."""
        name = re.match(r"(?:# (\S+\.\w+)\n)?", text)[1]
        if name == "params.yaml":
            with self.project.params() as params:
                _merge(YAML(typ="safe").load(text), params)
        elif name:
            (self.folder / name).write_text(text, "utf-8")
        else:
            assert language == "python"
            self.printed[text] = self.project.run(sys.executable, "-c", text)

    def _run_here(self, program, *arguments):
        if arguments[0] == "demo":
            self._demo.copy(Path(arguments[1]))
            return ""
        printed = self.project._run_here(program, arguments)
        if printed.startswith("Made a project"):
            Project(self.folder / arguments[1]).shrink(letters=False).hasten()
        return printed

    def _run_in_bash(self, statement):
        """The next statement gets its folder, its variables and its functions."""
        state = _END.replace("\0", r"\0")
        done = subprocess.run(
            ["bash", "-aec", f'{statement}\nprintf "{state}"; env -0'],
            cwd=self.folder,
            env=self.project.environment,
            input=_PASSWORD,
            capture_output=True,
            text=True,
            timeout=300,
        )
        printed, _, variables = done.stdout.partition(_END)
        assert done.returncode == 0, f"{statement}\n{printed}\n{done.stderr}"
        before = self.project.environment
        after = dict(entry.split("=", 1) for entry in variables.split("\0") if entry)
        self.variables |= {name: own for name, own in after.items() if before.get(name) != own}
        self.folder = Path(after["PWD"])
        return printed + done.stderr

    def _start(self, statement, ready):
        log = self.home / f"server-{len(self._running)}.log"
        start = self.project.start("bash", "-c", f"exec {statement} > {shlex.quote(str(log))} 2>&1")
        self._running.append(process := self._servers.enter_context(start))
        wait_until(lambda: process.poll() is not None or ready in _text(log), 120)
        assert process.poll() is None, f"{statement}\n{_text(log)}"
        return _text(log)


def _text(path):
    return path.read_text("utf-8") if path.exists() else ""


def _merge(new, old):
    for key, value in new.items():
        if isinstance(value, dict) and key in old:
            _merge(value, old[key])
        else:
            old[key] = old[key] + value if isinstance(value, list) else value
