"""The addresses of pages."""

from urllib.parse import urlencode


def link(path: str, /, **query: object) -> str:
    """An address with a query, which leaves out values that are None."""
    given = urlencode({name: value for name, value in query.items() if value is not None})
    return f"{path}?{given}" if given else path


def port_link(port_id: str, page: str = "", /, **query: object) -> str:
    """The address of one of a port's pages.

    A booking's id goes in the query, since a list may give it slashes or only dots.
    """
    return link(f"/ports/{port_id}{page}", **query)


def local(address: str) -> str:
    """An address to go on to, unless it could lead to another site."""
    is_here = address.startswith("/") and address[1:2] not in ("/", "\\") and address.isprintable()
    return address if is_here else "/"


def with_done(address: str, done: str) -> str:
    """An address whose page will say that something has been done."""
    return f"{address}{'&' if '?' in address else '?'}done={done}"
