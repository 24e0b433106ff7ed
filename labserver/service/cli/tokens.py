"""`labserver tokens`. They are managed on the lab's own machine, and never through the API."""

from typing import Annotated

import typer

from labserver.service.cli.options import LabOption, open_lab

app = typer.Typer(name="tokens", help="Make, list and revoke access tokens.", no_args_is_help=True)
Name = Annotated[str, typer.Argument(help="The token's name, which its jobs record.")]


@app.command()
def create(
    name: Name,
    read_only: Annotated[
        bool,
        typer.Option("--read-only", help="The token may read, but not submit or control jobs."),
    ] = False,
    lab: LabOption = None,
) -> None:
    """Make a token, and print it. Only its hash is kept."""
    from labserver.specs.service import Role

    with open_lab(lab) as opened:
        print(opened.store.tokens.create(name, Role.READ_ONLY if read_only else Role.OPERATOR))
    typer.echo("Keep it now: it cannot be shown again. Clients read LABSERVER_TOKEN.", err=True)


@app.command("list")
def list_tokens(lab: LabOption = None) -> None:
    """List the tokens, revoked ones too."""
    from labserver.service.cli import terminal

    with open_lab(lab) as opened:
        rows = [(t.name, t.role, t.created_at, t.revoked_at) for t in opened.store.tokens.all()]
    terminal.table(("name", "role", "made", "revoked"), rows)


@app.command()
def revoke(name: Name, lab: LabOption = None) -> None:
    """Refuse a token from now on, and close its event streams."""
    with open_lab(lab) as opened:
        opened.store.tokens.revoke(name)
    print(f"Revoked {name}")
