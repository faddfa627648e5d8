"""The failures that users see. Each message names the cause and the fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class ChromabetError(Exception):
    """Any failure that chromabet can explain."""


class InputError(ChromabetError, ValueError):
    """Bad input, or input past a stated limit. Nothing was changed.

    Attributes
    ----------
    on_command_line
        The message as the command line prints it, with flags in place of arguments.
    """

    def __init__(self, message: str, on_command_line: str | None = None) -> None:
        super().__init__(message)
        self.on_command_line = on_command_line or message

    def _reword(self, message: str) -> None:
        """Give Python's callers other words. The manual speaks in flags, so a note keeps those."""
        if message != str(self):
            self.args = (message,)
            self.add_note(f"On the command line: {self.on_command_line}")


class StoreError(ChromabetError):
    """Neo4j could not be fetched, started, reached or used."""


def bad_argument(name: str, value: object, fix: str) -> InputError:
    """The refusal of a value, under its argument's name in Python and its flag on the command line."""
    flag = ("-k" if name == "k" else "--" + name.replace("_", "-")) if name.isidentifier() else name
    return InputError(f"{name} is {value!r:.60}. {fix}", f"{flag} is {value!r:.60}. {fix}")


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the known names nearest to `name`; else nothing."""
    spelled = {other.casefold(): other for other in sorted(known)}
    wanted = name.casefold()
    near = get_close_matches(wanted, spelled, n=3)
    near += [other for other in spelled if wanted in other and other not in near]
    return f" Did you mean {' or '.join(repr(spelled[other]) for other in near[:3])}?" if near else ""
