"""How every command reports: notes and one-line errors on standard error, and an exit status."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import click

BAD_INPUT = 2
INTERRUPTED = 130


class Program(click.Group):
    def main(self, *arguments: Any, **options: Any) -> NoReturn:  # type: ignore[override]
        options["standalone_mode"] = False
        try:
            with _notes_on_stderr():
                status = super().main(*arguments, **options)
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            status = BAD_INPUT
        except click.UsageError as error:
            status = _fail(error.format_message())
        except click.ClickException as error:
            status = _fail(error.format_message(), error.exit_code)
        except (click.Abort, KeyboardInterrupt):
            click.echo("turbo-eq: interrupted", err=True)
            status = INTERRUPTED
        except OSError as error:
            status = _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except MemoryError:
            status = _fail("out of memory")
        except ValueError as error:
            status = _fail(str(error))
        sys.exit(status if isinstance(status, int) else 0)


def _fail(message: str, status: int = BAD_INPUT) -> int:
    click.echo(f"turbo-eq: error: {' '.join(message.split())}", err=True)
    return status


class _Notes(logging.Handler):
    """Shows each distinct message once."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message not in self._shown:
            self._shown.add(message)
            click.echo(f"turbo-eq: {message}", err=True)


@contextmanager
def _notes_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("turbo_eq"), _Notes()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
