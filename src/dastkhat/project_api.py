"""The public `Project`. Each method imports what it needs only when it is called."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.project.folder import ProjectFolder

if TYPE_CHECKING:
    from dastkhat.api import Recognizer
    from dastkhat.lifecycle.promotion import Decision

AnyPath = str | os.PathLike[str]
Names = str | Sequence[str] | None
# Longer than a scanner's usual pause between two pages.
SETTLE_SECONDS = 5.0


class Project:
    """The project at `root`, or by default the one that the current folder is in.

    Each method does what the command of that name does, and prints the same. None changes
    directory. A job that changes the project first waits for any other. An expected failure raises
    `DastkhatError`.
    """

    def __init__(self, root: AnyPath | None = None) -> None:
        self._folder = ProjectFolder.here() if root is None else ProjectFolder(Path(root))
        if not layout.is_root(self.root):
            raise DastkhatError(
                f"{self.root} is not a dastkhat project. Make one with `dastkhat init DIR`."
            )

    def __repr__(self) -> str:
        return f"Project({str(self.root)!r})"

    @property
    def root(self) -> Path:
        """The project's folder."""
        return self._folder.root

    @classmethod
    def init(cls, root: AnyPath) -> Self:
        """Make a project. One that is already there is only linked to this installation."""
        from dastkhat.project.create import create_project

        if create_project(Path(root).absolute()):
            print(f"Made a project in {root}.")
            print("There, run `dastkhat data fetch` or `dastkhat data add`, then `dastkhat run`.")
        else:
            print(f"{root} is already a project; it now uses this installation.")
        return cls(root)

    @classmethod
    def demo(cls, root: AnyPath) -> Self:
        """Make a demo project in a new folder, and read its pile of made-up forms."""
        from dastkhat.demo.office import make_demo

        make_demo(Path(root))
        return cls(root)

    def upgrade(self, *, dry_run: bool = False) -> None:
        """Update the files that `init` copied, and leave any that you have edited."""
        from dastkhat.lifecycle.upgrade import upgrade

        upgrade(self._folder, dry_run=dry_run)

    def add_data(
        self,
        dataset: str,
        *paths: AnyPath,
        labels: AnyPath | None = None,
        label_from: str | None = None,
        source: str | None = None,
        force: bool = False,
        form: AnyPath | None = None,
    ) -> None:
        """Check sources and their labels, and copy them into a data set."""
        from dastkhat.lifecycle.data import add_data
        from dastkhat.sources.adding import Options

        labels_file = _absolute(labels) if labels else None
        options = Options(labels_file, label_from, source and source.strip(), force)
        template = _absolute(form) if form else None
        add_data(self._folder, dataset, [_absolute(path) for path in paths], options, template)

    def add_typed_forms(
        self,
        *paths: AnyPath,
        form: AnyPath,
        truth: AnyPath,
        key: str | None = None,
        datasets: Names = None,
        source: str | None = None,
        force: bool = False,
    ) -> None:
        """Learn from a pile whose `truth` was typed already, as `data add --truth` does. `form` is
        a template or a folder of them."""
        from dastkhat.lifecycle.data import add_typed
        from dastkhat.sources.adding import Options

        options = Options(name=source and source.strip(), force=force)
        pile, files = [_absolute(path) for path in paths], (_absolute(form), _absolute(truth))
        add_typed(self._folder, _listed(datasets), pile, *files, key, options)

    def remove_data(self, dataset: str, *names: str) -> None:
        """Take sources out of a data set. Their files are kept under `.dastkhat/removed/`."""
        from dastkhat.lifecycle.data import remove_data

        remove_data(self._folder, dataset, names)

    def fetch_data(self, datasets: Names = None, *, mirror: str | None = None) -> None:
        """Download Hoda, MNIST and a font. `datasets` can name some of them, or `ecoc`."""
        from dastkhat.lifecycle.data import fetch_data

        fetch_data(self._folder, _listed(datasets), mirror)

    def run(self, targets: Names = None, *, dry_run: bool = False) -> None:
        """Run the stages that are out of date, and publish. `targets` can name some stages."""
        if dry_run:
            from dastkhat.lifecycle.preparation import prepare_to_run
            from dastkhat.orchestration import plan

            prepare_to_run(self._folder)
            print(plan.dry_run(_listed(targets), self.root))
        else:
            from dastkhat.lifecycle.run import run

            run(self._folder, _listed(targets))

    def retrain(self, datasets: Names = None) -> list["Decision"]:
        """Take in new files, train the production recipe, publish, and promote what is better."""
        from dastkhat.lifecycle.retrain import retrain

        return retrain(self._folder, _listed(datasets))

    def publish(self) -> None:
        """Record the trained models in MLflow, and register the production ones."""
        from dastkhat.registry.publish import publish

        with self._folder.lock():
            print(publish(self._folder.params()))

    def promote(self, datasets: Names = None) -> list["Decision"]:
        """Make each challenger the champion, if it is clearly better."""
        from dastkhat.lifecycle.promotion import decide

        params, decisions = self._folder.params(), []
        with self._folder.lock():
            for cell in params.production_cells(_listed(datasets)):
                decisions.append(decide(self._folder, cell.dataset, params["promotion"]))
                print(decisions[-1].message)
        return decisions

    def rollback(self, dataset: str = "digits") -> None:
        """Restore the champion before this one."""
        from dastkhat.lifecycle.promotion import rollback

        self._folder.params().production_cells([dataset])
        with self._folder.lock():
            print(rollback(self._folder, dataset))

    def watch(
        self,
        inbox: AnyPath,
        *,
        forms: AnyPath,
        to: AnyPath | Sequence[AnyPath],
        once: bool = False,
        file_format: str = "jsonl",
        archive: AnyPath | None = None,
        failures: AnyPath | None = None,
        settle: float = SETTLE_SECONDS,
        digits: AnyPath | None = None,
        letters: AnyPath | None = None,
        dask: str | None = None,
    ) -> None:
        """Read each file that comes into the `inbox`, and deliver its documents `to` the targets.
        It runs until it is interrupted, or with `once` until the inbox is empty. `digits` and
        `letters` are models to use in place of the champions. It waits for no other job."""
        from dastkhat.inbox.watching import WatchOptions, watch

        named = {"digits": digits, "letters": letters}
        options = WatchOptions(
            Path(inbox),
            Path(forms),
            [os.fspath(own) for own in ([to] if isinstance(to, str | os.PathLike) else to)],
            once,
            Path(archive) if archive else None,
            Path(failures) if failures else None,
            file_format,
            settle,
            dask,
            {kind: os.fspath(model) for kind, model in named.items() if model},
        )
        watch(self._folder, options)

    def status(self, datasets: Names = None) -> dict[str, Any]:
        """What `dastkhat status --format json` prints. This prints nothing."""
        from dastkhat.lifecycle.status import status

        return status(self._folder, _listed(datasets))

    def champion(self, dataset: str = "digits") -> "Recognizer":
        """The model that `dastkhat predict` would use in the project."""
        from dastkhat.api import Recognizer
        from dastkhat.registry.lookup import champion_file, load_model
        from dastkhat.registry.store import Store

        store = Store.locate(self._folder)
        path = champion_file(dataset, store)
        load_model(store, path)  # which imports the project's own modules, if it has any
        return Recognizer.load(path)

    def sweep(
        self, dataset: str, recipe: str, grid: dict[str, list[Any]], dask: str | None = None
    ) -> list[tuple[dict[str, Any], float]]:
        """Try each combination of the settings in `grid`. It returns them with their accuracy on
        the holdout, best first."""
        from dastkhat.lifecycle.sweep import sweep

        self.prepare_flows()
        return sweep(self._folder, dataset, recipe, grid, dask)

    def schedule(
        self, flow: Any, cron: str, timezone: str = "UTC", datasets: Names = None, port: int = 4200
    ) -> None:
        """Run a Prefect flow that takes `datasets` at set times, until it is stopped. Prefect
        loads the flow again for each run, from the current folder."""
        from dastkhat.orchestration.schedules import serve

        serve(self._folder, flow, cron, timezone, _listed(datasets), port)

    def prepare_flows(self) -> None:
        """Keep Prefect's state in the project, with telemetry off. Call it before Prefect is
        imported, as that is when it reads its settings."""
        from dastkhat.orchestration.environment import prepare

        prepare(self.root)


def _absolute(path: AnyPath) -> Path:
    """Not resolved: a link's own name may be what gives the class or the split."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names or [])
