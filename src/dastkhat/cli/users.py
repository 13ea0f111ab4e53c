"""`dastkhat users …`"""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dastkhat.cli.output import aligned, local_time
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.text import detect_encoding, visible
from dastkhat.project.folder import ProjectFolder

if TYPE_CHECKING:
    from dastkhat.review.accounts import Accounts

app = typer.Typer(help="Manage who may sign in to `dastkhat review`.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The name with which the person signs in.")]


@app.command()
def add(
    name: Name,
    role: Annotated[
        Literal["clerk", "supervisor"] | None,
        typer.Option(
            help="A new user is a clerk by default. A supervisor also decides when two clerks "
            "disagree."
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Give an existing user a new password or role.")
    ] = False,
) -> None:
    """Add a user.

    It asks for the password. In a script, give the password as the first line of stdin.
    """
    accounts = _accounts()
    if (earlier := accounts.find(name)) and not replace:
        raise DastkhatError(f"{earlier.name} is already a user. --replace sets a new password.")
    role = role or (earlier.role if earlier else "clerk")
    accounts.add(name, role, _password())
    print(visible(f"{'Changed' if earlier else 'Added'} {name}, a {role}."))
    if all(user.role == "clerk" for user in accounts.users()):
        notify("Nobody can settle disputes yet. Add a user with `--role supervisor`.")


@app.command("list")
def list_users() -> None:
    """Show the users."""
    rows = [(user.name, user.role, local_time(user.added)) for user in _accounts().users()]
    lines = aligned([("name", "role", "password set"), *rows], "<<<")
    print("\n".join(lines) if rows else "There are no users. One person on 127.0.0.1 needs none.")


@app.command()
def remove(name: Name) -> None:
    """Remove a user.

    The user is signed out at once. Past answers keep the name.
    """
    _accounts().remove(name)
    print(visible(f"Removed {name}."))


def _accounts() -> "Accounts":
    from dastkhat.review.accounts import USERS, Accounts

    return Accounts(ProjectFolder.here() / USERS)


def _password() -> str:
    """Never an argument, which other users of the machine could see."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    data = sys.stdin.buffer.read()
    return next(iter(data.decode(detect_encoding(data), "replace").splitlines()), "")
