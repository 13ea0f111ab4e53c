"""`dastkhat serve`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dastkhat.cli.forms import DigitsModel, LettersModel
from dastkhat.cli.recognise import DatasetOption

if TYPE_CHECKING:
    from dastkhat.web.running import Certificate

CertificateFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TLS certificate in PEM format, to serve HTTPS."),
]
KeyFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The certificate's private key.")
]


def serve(
    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="The model for /invocations, as models:/NAME@ALIAS in MLflow. By default, the "
            "champion.",
        ),
    ] = None,
    dataset: DatasetOption = "digits",
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="0.0.0.0 lets other machines connect. Set the variable DASTKHAT_TOKENS first.",
        ),
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5001,
    forms: Annotated[
        Path | None,
        typer.Option(
            help="Also read whole forms. Give a template (the YAML file that describes a form), "
            "or a folder of them."
        ),
    ] = None,
    digits_model: DigitsModel = None,
    letters_model: LettersModel = None,
    max_megabytes: Annotated[
        int, typer.Option(min=1, help="Refuse a request that is larger than this.")
    ] = 50,
    workers: Annotated[
        int, typer.Option(min=1, max=32, help="How many requests are read at the same time.")
    ] = 2,
    certificate: CertificateFile = None,
    key: KeyFile = None,
) -> None:
    """Read pictures and forms that other programs send over HTTP.

    When another model is put to use, the server changes to it with no restart.
    """
    from dastkhat.registry.lookup import ALIAS_URI
    from dastkhat.serving import server
    from dastkhat.serving.gate import Limits

    if model and not ALIAS_URI.fullmatch(model):
        raise typer.BadParameter(f"--model takes models:/NAME@ALIAS, not {model!r}")
    given = {"digits": digits_model, "letters": letters_model}
    named = {kind: source for kind, source in given.items() if source}
    served = server.Served(dataset, model or named.get(dataset), forms, named)
    server.serve(
        served, host, port, Limits(max_megabytes, workers), certificate_of(certificate, key)
    )


def certificate_of(chain: Path | None, key: Path | None) -> "Certificate | None":
    from dastkhat.web.running import Certificate

    if key and not chain:
        raise typer.BadParameter("--key needs --certificate")
    return Certificate(chain, key) if chain else None
