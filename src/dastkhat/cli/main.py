"""The `dastkhat` command. Each subcommand imports what it needs only when it is called."""

import os
import sys
from typing import Annotated

import typer

from dastkhat.cli import (
    data,
    forms,
    models,
    pipeline,
    project,
    recognise,
    review,
    serve,
    status,
    users,
    watch,
)
from dastkhat.core.errors import DastkhatError, OptionError, exit_on_error, notify

_VERBOSE = "--verbose"
# These import little, and must free each picture's memory as they go.
_READING_COMMANDS = {"predict", "read", "form", "serve", "review", "watch"}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(project.demo)
app.command()(project.init)
app.command()(project.upgrade)
app.add_typer(data.app, name="data")
app.add_typer(forms.app, name="form")
app.add_typer(review.app, name="review")
app.add_typer(users.app, name="users")
for _command in (
    *(pipeline.run, pipeline.retrain, pipeline.schedule, pipeline.sweep),
    *(models.publish, models.promote, models.rollback, status.status),
    *(recognise.predict, recognise.read, serve.serve, watch.watch),
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"dastkhat {version('dastkhat')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    verbose: Annotated[
        bool,
        typer.Option(
            _VERBOSE, help="Print the reason for each decision. It works with every command."
        ),
    ] = False,
) -> None:
    """Read handwritten Persian digits and letters, and train the models that read them.

    To try it, run `dastkhat demo DIR`. For the options of a command, add `--help` to it.

    Each answer has a status. `ok` needs no person, `unsure` should be checked by one, `blank` means
    that nothing is written, and `error` that the file could not be read.
    """
    if verbose:
        from dastkhat.core.verbose import show_decisions

        show_decisions()


def main() -> None:
    """The executable: set up a process that is ours alone, and run the command."""
    # The library shares out the cores itself, and a second pool would halve its speed. NumPy and
    # OpenCV read these when they are imported, so no module of `cli` may import them at its top.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
    # Windows would add a second CR to the line ends of CSV.
    sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")  # type: ignore[union-attr]
    if _READING_COMMANDS.isdisjoint(sys.argv[1:3]):
        from dastkhat.core.script import collect_garbage_rarely

        collect_garbage_rarely()
    run(sys.argv[1:])


def run(arguments: list[str]) -> None:
    """Run one command. It ends by raising SystemExit with the exit code."""
    with exit_on_error():
        try:
            app(_with_verbose_first(watch.with_each_target_named(arguments)), prog_name="dastkhat")
        except OptionError as error:
            notify(f"error: {error}")
            raise SystemExit(2) from None
        except ModuleNotFoundError as error:
            raise DastkhatError(
                f"this needs the package {error.name}, which is not installed. The light install "
                "has only `predict`, `read` and `form`; `pip install .` in a clone gives all."
            ) from None


def _with_verbose_first(arguments: list[str]) -> list[str]:
    """People write it after the subcommand too, where it would be unknown."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    if _VERBOSE not in arguments[:end]:
        return arguments
    return [_VERBOSE, *(word for word in arguments[:end] if word != _VERBOSE), *arguments[end:]]
