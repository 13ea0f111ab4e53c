"""Calling the user's own commands when a retrain promotes, refuses or fails."""

import json
import logging
import subprocess
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import SettingError, notify
from dastkhat.core.files import read_json, write_json
from dastkhat.core.params import check_hooks, read_yaml
from dastkhat.core.rules import mapping
from dastkhat.project.folder import ProjectFolder
from dastkhat.system.commands import kill_with_children

_KEYS = {"promoted": "on_promotion", "refused": "on_refusal", "failed": "on_failure"}
_LAST_KNOWN = layout.STATE / "hooks.json"
# A command that hangs must not hold up the next scheduled retrain for good.
_MOST_SECONDS = 600

log = logging.getLogger(__name__)


def read_hooks(project: ProjectFolder) -> dict[str, str]:
    """A broken `params.yaml` is itself a failure to report, so the last good hooks are kept."""
    last_known = project / _LAST_KNOWN
    try:
        hooks = check_hooks(
            mapping(read_yaml(project / layout.PARAMS), "the file").get("hooks"), "hooks"
        )
    except (SettingError, OSError):
        return read_json(last_known) if last_known.exists() else {}
    write_json(last_known, hooks)
    return hooks


def call_hook(project: ProjectFolder, hooks: dict[str, str], facts: dict[str, Any]) -> str | None:
    """Run the command for `facts["event"]`, if there is one. Returns how it failed, if it did."""
    key = _KEYS.get(facts["event"])
    if key not in hooks:
        log.debug("there is no hook for the event %s", facts["event"])
        return None
    log.debug("calling hooks.%s", key)
    # The facts go on stdin alone, so that no file's name ever becomes part of a command.
    with subprocess.Popen(
        hooks[key], shell=True, cwd=project.root, stdin=subprocess.PIPE, start_new_session=True
    ) as process:
        try:
            process.communicate((json.dumps(facts) + "\n").encode(), _MOST_SECONDS)
            cause = process.returncode and f"ended with exit code {process.returncode}"
        except subprocess.TimeoutExpired:
            kill_with_children(process.pid)
            cause = f"was stopped after {_MOST_SECONDS} s"
    if not cause:
        return None
    notify(f"warning: hooks.{key} {cause}")
    return f"hooks.{key} {cause}"
