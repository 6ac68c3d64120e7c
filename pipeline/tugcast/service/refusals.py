"""Why a request was not carried out."""

from http import HTTPStatus


class RefusedError(Exception):
    """A request that was not carried out, with its HTTP status.

    The message names the cause and the remedy. `field` is the input at fault, if one is.
    """

    def __init__(
        self, message: str, field: str | None = None, status: int = HTTPStatus.UNPROCESSABLE_ENTITY
    ) -> None:
        super().__init__(message)
        self.field, self.status = field, status


def not_found(what: str) -> RefusedError:
    """The refusal for something that does not exist."""
    return RefusedError(f"There is no {what}.", status=HTTPStatus.NOT_FOUND)


def conflict(message: str) -> RefusedError:
    """The refusal for a request that the port's present state does not allow."""
    return RefusedError(message, status=HTTPStatus.CONFLICT)
