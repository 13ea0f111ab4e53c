"""`dastkhat review …`"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal
from urllib.parse import urlsplit

import typer

from dastkhat.cli.browser import NoBrowser, Port, announcer
from dastkhat.cli.recognise import DigitsOption, KeepZeros
from dastkhat.cli.serve import CertificateFile, KeyFile, certificate_of
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.project.folder import ProjectFolder

if TYPE_CHECKING:
    from dastkhat.review.export import Corrected

app = typer.Typer()


@app.callback(invoke_without_command=True)
def review(
    context: typer.Context,
    port: Port = 0,
    no_browser: NoBrowser = False,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="0.0.0.0 lets other machines connect. Run `dastkhat users add` first.",
        ),
    ] = "127.0.0.1",
    certificate: CertificateFile = None,
    key: KeyFile = None,
    public_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="The address that people type, if a proxy such as nginx stands in front.",
        ),
    ] = None,
) -> None:
    """Check and correct `unsure` answers in a browser.

    It shows what `watch` has read, and what any command has read with --queue. Each such run is
    called a batch.
    """
    if context.invoked_subcommand:
        return
    from dastkhat.review.server import Address, serve

    announce = announcer("Review", "Each decision is stored at once.", no_browser)
    files = certificate_of(certificate, key)
    serve(
        ProjectFolder.here(), Address(host, port, files, public_url and _url(public_url)), announce
    )


def _url(given: str) -> str:
    """As a browser writes it, so that it can be compared with a request's origin."""
    parts = urlsplit(given)
    usual_port = {"http": ":80", "https": ":443"}.get(parts.scheme)
    if not (usual_port and parts.netloc):
        raise typer.BadParameter("--public-url takes an address such as https://desk.example/")
    return (
        f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}{parts.path.rstrip('/')}/"
    )


@app.command("list")
def list_queue() -> None:
    """Show the batches: the runs that were stored for review."""
    from dastkhat.cli.queue_status import batch_lines
    from dastkhat.review.batches import list_batches
    from dastkhat.review.database import QUEUE, reading

    with reading(ProjectFolder.here() / QUEUE) as db:
        batches = [batch.described() for batch in reversed(list_batches(db)) if not batch.deleted]
    print("\n".join(batch_lines(batches)) if batches else "The queue is empty.")


@app.command()
def export(
    batch: Annotated[
        int | None, typer.Argument(help="A number from `review list`. By default, the newest.")
    ] = None,
    digits: DigitsOption = "persian",
    keep_zeros: KeepZeros = False,
    output_format: Annotated[
        Literal["csv", "jsonl", "xlsx"] | None,
        typer.Option(
            "--format", help="By default, the ending of --output decides. Otherwise it is CSV."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write to this file, such as checked.xlsx."
        ),
    ] = None,
) -> None:
    """Write the results of one run, with the corrections.

    It exits with 1 if that run was not read to its end.
    """
    from dastkhat.cli.form_output import Style
    from dastkhat.cli.review_output import write_batch
    from dastkhat.review.batches import find_batch, is_complete
    from dastkhat.review.database import QUEUE, reading
    from dastkhat.review.export import batch_forms, corrected_records

    style = Style.of(output_format, output, digits == "ascii", keep_zeros, "csv")
    queue, records, waiting = ProjectFolder.here() / QUEUE, 0, 0
    with reading(queue) as db:
        number = find_batch(db, batch)
        forms, is_whole = batch_forms(db, number), is_complete(db, number)

    def counted() -> Iterator["Corrected"]:
        nonlocal records, waiting
        for record in corrected_records(queue, number):
            records, waiting = records + 1, waiting + record.waiting
            yield record

    write_batch(counted(), forms, style, output)
    notify(f"Batch {number}. Records: {records:,}. Values that still wait: {waiting:,}.")
    if not is_whole:
        raise DastkhatError(
            f"this is only a part of batch {number}, which is still being read or was cut short. "
            "The command that queued it goes on where it stopped."
        )


@app.command()
def delete(
    batches: Annotated[list[int] | None, typer.Argument(help="Numbers from `review list`.")] = None,
    finished: Annotated[
        bool, typer.Option("--finished", help="Delete every run in which nothing waits.")
    ] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="Delete even if something waits for review or has not been sent."
        ),
    ] = False,
) -> None:
    """Delete stored runs, with their values and pictures.

    The single characters that a person confirmed stay, as training data.
    """
    from dastkhat.review.batches import delete_batches, find_batch, list_batches
    from dastkhat.review.database import QUEUE, reading
    from dastkhat.review.outbox import undelivered_batches
    from dastkhat.review.training_export import export_reviewed

    if bool(batches) == finished:
        raise typer.BadParameter("name the batches, or else pass --finished")
    project = ProjectFolder.here()
    with project.lock():
        with reading(project / QUEUE) as db:
            undelivered = undelivered_batches(db)
            done = [
                batch.id
                for batch in list_batches(db)
                if batch.complete
                and not (batch.waiting or batch.deleted or batch.id in undelivered)
            ]
            numbers = (
                done if finished else [find_batch(db, n) for n in dict.fromkeys(batches or [])]
            )
        for number in numbers:
            if number in undelivered and not force:
                raise DastkhatError(
                    f"batch {number} has not reached every target. Let `dastkhat watch` deliver "
                    "it, or pass --force."
                )
            if number not in done and not force:
                raise DastkhatError(f"batch {number} is not finished. Review it, or pass --force.")
        export_reviewed(project, project.params()["datasets"])
        delete_batches(project / QUEUE, numbers)
    print("\n".join(f"Deleted batch {number}" for number in numbers) or "No batch is finished.")
