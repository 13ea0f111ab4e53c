"""DVC's stages, in the steps of `dvc repro`, so that their commands can run side by side.

A `dvc repro` for each stage would load the whole pipeline and rewrite `dvc.lock` every time, which
takes longer than most stages do.
"""

import logging
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import networkx as nx
from dvc.exceptions import DvcException
from dvc.repo import Repo, lock_repo
from dvc.stage import PipelineStage, create_stage
from dvc.stage.cache import RunCacheNotFoundError, StageCache
from dvc.stage.loader import StageLoader

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import read_json
from dastkhat.core.rules import suggest
from dastkhat.datasets.links import stamp_links
from dastkhat.project.folder import ProjectFolder
from dastkhat.project.repository import allow_no_git

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MAIN = "dvc.yaml"


def _in_turn(
    method: Callable[Concatenate["Pipeline", Arguments], Result],
) -> Callable[Concatenate["Pipeline", Arguments], Result]:
    """DVC's objects and databases belong to one thread."""

    @wraps(method)
    def call(self: "Pipeline", /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return self._thread.submit(method, self, *args, **kwargs).result()
        except DvcException as error:
            raise DastkhatError(f"DVC: {error}") from None
        except FileNotFoundError as error:
            if error.filename and (link := Path(error.filename)).is_symlink():
                raise DastkhatError(
                    f"{link} is a link to {link.readlink()}, which is not there"
                ) from None
            raise

    return call


def _clear_torn_lock(path: Path) -> None:
    """DVC rewrites this file in place, and refuses to run if a kill left it half written."""
    try:
        read_json(path)
    except (FileNotFoundError, ValueError):
        path.unlink(missing_ok=True)


class _RunCache(StageCache):
    """DVC's own looks for `dvc.yaml` in the current folder, which need not be the project's."""

    def _create_stage(self, cache: dict[str, Any], wdir: str | None = None) -> Any:
        path, outs = str(Path(self.repo.root_dir, _MAIN)), [out["path"] for out in cache["outs"]]
        stage = create_stage(PipelineStage, self.repo, path, cmd=cache["cmd"], wdir=wdir, outs=outs)
        StageLoader.fill_from_lock(stage, cache)
        return stage


class Pipeline:
    """`graph` has an edge from each stage's name to the names of the stages that it needs."""

    def __init__(self, project: ProjectFolder) -> None:
        self._project = project
        self._thread, self._exits = ThreadPoolExecutor(1), ExitStack()
        self._stages: dict[str, Any] = {}
        self._unrecorded: list[Any] = []
        self.graph = nx.DiGraph()

    @classmethod
    @contextmanager
    def open(cls, root: Path | None = None) -> Iterator[Self]:
        """By default, that of the project which the current folder is in."""
        pipeline = cls(ProjectFolder(root) if root else ProjectFolder.here())
        try:
            pipeline._load()
            yield pipeline
        finally:
            pipeline._close()
            pipeline._thread.shutdown()

    @_in_turn
    def _load(self) -> None:
        logging.getLogger("dvc").setLevel(logging.ERROR)
        allow_no_git(self._project.root)
        for folder in self._project.raw_folders():
            stamp_links(folder)
        self._repo = self._exits.enter_context(Repo(str(self._project.root), _wait_for_lock=True))
        self._repo.stage_cache = _RunCache(self._repo)
        self._exits.enter_context(lock_repo(self._repo))
        _clear_torn_lock(Path(self._repo.tmp_dir, "rwlock"))
        graph = self._repo.index.graph
        names = {stage: self._name(stage) for stage in graph}
        self._stages = {name: stage for stage, name in names.items()}
        self.graph = nx.relabel_nodes(graph, names)

    def _name(self, stage: Any) -> str:
        """As DVC would call it in the project's root."""
        file = self._inner(stage.path).as_posix()
        if not isinstance(stage, PipelineStage):
            return file
        return str(stage.name) if file == _MAIN else f"{file}:{stage.name}"

    def _inner(self, path: str) -> Path:
        return Path(os.path.relpath(path, self._repo.root_dir))

    @_in_turn
    def _close(self) -> None:
        """If this is never reached, the run cache still restores what was finished."""
        with self._exits:
            for path in {stage.path for stage in self._unrecorded}:
                stages = [stage for stage in self._unrecorded if stage.path == path]
                stages[0].dvcfile.dump_stages(stages, update_pipeline=False)

    def select(self, targets: Sequence[str]) -> list[str]:
        """The targets and all that they need, each after its needs. A target is a stage, a group
        such as `train`, an output's path, or a model's name such as `digits-pca-knn-1`."""
        known: dict[str, list[str]] = {}
        for name, stage in self._stages.items():
            paths = [self._inner(out.fs_path) for out in stage.outs]
            models = [path.stem for path in paths if layout.REPORTS / "metrics" in path.parents]
            paths.append(self._inner(stage.path))
            spellings = [*map(str, paths), *(path.as_posix() for path in paths)]
            for alias in {name, name.partition("@")[0], *spellings, *models}:
                known.setdefault(alias, []).append(name)
        wanted: set[str] = set()
        for target in targets or [_MAIN]:
            if target not in known:
                raise DastkhatError(
                    f"no stage, output or model is called {target} ({suggest(target, known)})"
                )
            for name in known[target]:
                wanted |= {name, *nx.descendants(self.graph, name)}
        return list(nx.lexicographical_topological_sort(self.graph.subgraph(wanted).reverse()))

    def title(self, name: str) -> str:
        """DVC numbers the grid's stages, which says little: add what the stage works on."""
        return f"{name} ({' '.join(self.command(name).split()[3:])})" if "@row" in name else name

    def command(self, name: str) -> str:
        command = self._stages[name].cmd or ""
        return command if isinstance(command, str) else " && ".join(command)

    def folder(self, name: str) -> str:
        return str(self._stages[name].wdir)

    def inputs(self, name: str) -> set[Path]:
        """From the project's root."""
        return {self._inner(item.fs_path) for item in self._stages[name].deps}

    def is_pointer(self, name: str) -> bool:
        """DVC counts a `.dvc` file as a stage that has no command."""
        return not self._stages[name].cmd

    @_in_turn
    def is_stale(self, name: str) -> bool:
        return bool(self._stages[name].changed())

    @_in_turn
    def reasons(self, name: str) -> list[str]:
        found = []
        for entry in next(iter(self._stages[name].status().values()), []):
            if isinstance(entry, str):
                found.append(entry)
                continue
            for path, change in (item for group in entry.values() for item in group.items()):
                changes = change if isinstance(change, dict) else {path: change}
                found += [f"{what} {how}" for what, how in changes.items()]
        return found

    @_in_turn
    def restore(self, name: str) -> bool:
        """Bring the stage up to date without its command, or else clear the way for that."""
        stage = self._stages[name]
        if not stage.cmd or stage.frozen:
            if gone := [self._inner(out.fs_path) for out in stage.outs if not out.exists]:
                raise DastkhatError(
                    f"{gone[0]} is gone. Get it back with `dvc pull --allow-missing` or `dvc "
                    f"checkout {shlex.quote(name)}`, or do without it by `dastkhat data remove`."
                )
        else:
            stage.remove_outs(ignore_remove=False, force=False)
            try:
                self._repo.stage_cache.restore(stage)
            except RunCacheNotFoundError:
                stage.save_deps()
                return False
        stage.save()
        self._commit(stage)
        return True

    @_in_turn
    def record(self, name: str) -> bool:
        """Take in what the command wrote, unless what it read changed under it."""
        stage = self._stages[name]
        before = [dependency.hash_info for dependency in stage.deps]
        stage.save(run_cache=False)
        if before != [dependency.hash_info for dependency in stage.deps]:
            return False
        self._repo.stage_cache.save(stage)
        self._commit(stage)
        return True

    def _commit(self, stage: Any) -> None:
        stage.commit()
        self._unrecorded.append(stage)
