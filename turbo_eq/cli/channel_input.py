"""What the commands that take a CHANNEL have in common."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from ..reading import Channel


def file_options(command: Callable) -> Callable:
    variable = click.option(
        "--variable", metavar="NAME", help="The variable or column of the file that holds the taps."
    )
    decimal = click.option(
        "--decimal", metavar="MARK", help="The decimal mark, . or , where the taps leave it open."
    )
    return variable(decimal(command))


def note_scaling(channel: "Channel") -> None:
    if channel.rescaled:
        message = f"the taps were scaled to unit energy (divided by {channel.gain:.6g})"
        click.echo(f"turbo-eq: {message}", err=True)
