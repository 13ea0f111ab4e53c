"""The `dastkhat` command. Each verb imports what it needs only when it is called."""

import os
import sys
from typing import Annotated

import typer

from dastkhat.cli import data, forms, models, pipeline, project, recognise, review, status
from dastkhat.core.errors import DastkhatError, exit_on_error

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(project.init)
app.command()(project.upgrade)
app.add_typer(data.app, name="data")
app.add_typer(forms.app, name="form")
app.add_typer(review.app, name="review")
for _verb in (
    *(pipeline.run, pipeline.retrain, pipeline.schedule, pipeline.sweep),
    *(models.publish, models.promote, models.rollback, status.status),
    *(recognise.predict, recognise.read, recognise.serve),
):
    app.command()(_verb)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"dastkhat {version('dastkhat')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Train, compare, ship and retrain recognisers of handwritten Persian digits and letters."""
    # These import little, and must free each picture's memory as they go.
    if context.invoked_subcommand not in ("predict", "read", "form", "serve", "review"):
        from dastkhat.core.script import collect_garbage_rarely

        collect_garbage_rarely()


def main() -> None:
    # The library runs threads of its own, and starting a second pool only costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
    sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    with exit_on_error():
        try:
            app(prog_name="dastkhat")
        except ModuleNotFoundError as error:
            raise DastkhatError(
                f"this needs the package {error.name}, which is not installed. The light install "
                "has only `predict`, `read` and `form`; `pip install .` in a clone gives all."
            ) from None
