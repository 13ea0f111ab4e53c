"""`dastkhat watch`"""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from dastkhat.cli.forms import DigitsModel, LettersModel
from dastkhat.cli.pipeline import PrefectPort, Timezone, checked_cron
from dastkhat.cli.recognise import DaskOption
from dastkhat.core.errors import DastkhatError
from dastkhat.project.folder import ProjectFolder
from dastkhat.project_api import SETTLE_SECONDS, Project


def watch(
    inbox: Annotated[Path, typer.Argument(help="The folder into which the scanner puts files.")],
    forms: Annotated[
        Path,
        typer.Option(help="A template (the YAML file that describes a form), or a folder of them."),
    ],
    to: Annotated[
        list[str],
        typer.Option(
            metavar="TARGET…",
            help="Where documents go: a folder, a database's URL or an HTTP address. "
            "You can give several. env:NAME takes one from the environment variable NAME.",
        ),
    ],
    once: Annotated[
        bool, typer.Option("--once", help="Read the files that are there now, and then stop.")
    ] = False,
    file_format: Annotated[
        Literal["jsonl", "csv", "xlsx"],
        typer.Option("--format", help="The format of the files that go to a folder."),
    ] = "jsonl",
    archive: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where a file goes after it is read. By default, archive/ in the project.",
        ),
    ] = None,
    failures: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where a file goes if it cannot be read. By default, failures/ in the project.",
        ),
    ] = None,
    settle: Annotated[
        float,
        typer.Option(min=0, help="Take a file when it has not changed for this many seconds."),
    ] = SETTLE_SECONDS,
    digits_model: DigitsModel = None,
    letters_model: LettersModel = None,
    dask: DaskOption = None,
    cron: Annotated[
        str | None,
        typer.Option(
            metavar="TIMES",
            help='Read only at these times, as in cron: "*/10 * * * *" is every ten minutes.',
        ),
    ] = None,
    timezone: Timezone = "UTC",
    port: PrefectPort = 4200,
) -> None:
    """Read each scan that comes into a folder, and deliver the results.

    A document is sent at once if nothing in it is `unsure`. Otherwise it is sent after someone has
    checked it in `dastkhat review`.
    """
    settings: dict[str, Any] = {"file_format": file_format, "settle": settle, "dask": dask}
    settings |= {"archive": archive, "failures": failures}
    settings |= {"digits": digits_model, "letters": letters_model}
    if cron and once:
        raise typer.BadParameter("--cron and --once do not go together")
    if cron:
        _on_schedule(inbox, forms, to, settings, cron, timezone, port)
        return
    if once:
        Project().watch(inbox, forms=forms, to=to, once=True, **settings)
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        Project().watch(inbox, forms=forms, to=to, **settings)


def with_each_target_named(arguments: list[str]) -> list[str]:
    """`--to A B` as `--to A --to B`. Only after the inbox, or B might be meant for that."""
    if len(arguments) < 2 or arguments[0] != "watch" or arguments[1].startswith("-"):
        return arguments
    found: list[str] = []
    for word in arguments:
        is_further = found[-2:-1] == ["--to"] and not word.startswith("-")
        found += ["--to", word] if is_further else [word]
    return found


def _on_schedule(
    inbox: Path,
    forms: Path,
    targets: list[str],
    settings: dict[str, Any],
    cron: str,
    timezone: str,
    port: int,
) -> None:
    from dastkhat.cli.flows import flow_module
    from dastkhat.delivery.addresses import portable
    from dastkhat.orchestration.schedules import serve_watch

    project = ProjectFolder.here()
    if not (project / "flows/watch.py").exists():
        raise DastkhatError("this project has no flows/watch.py. Run `dastkhat upgrade` to add it.")
    # The flow runs in the project's folder, which need not be this one.
    options = {key: _absolute(key, value) for key, value in settings.items() if value is not None}
    parameters: dict[str, Any] = {"inbox": str(inbox.absolute()), "forms": str(forms.absolute())}
    parameters["options"] = options
    parameters["to"] = [portable(target, project.root) for target in targets]
    cron = checked_cron(cron, timezone)
    serve_watch(project, flow_module(project, "watch").watch, cron, timezone, parameters, port)


def _absolute(key: str, value: Any) -> Any:
    is_path = isinstance(value, Path) or (key in ("digits", "letters") and Path(value).is_file())
    return str(Path(value).absolute()) if is_path else value
