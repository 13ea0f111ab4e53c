"""What all our requests share: a way round the proxy for this machine, and plain messages."""

import ipaddress
import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from dastkhat.core.errors import DastkhatError

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def bypass_for_loopback(*urls: str | None) -> None:
    """Add the usual names of this machine to `NO_PROXY`, and any other that the URLs use for it.

    Every HTTP client reads the environment, and so do the processes that this one starts.
    """
    from urllib.request import getproxies

    proxies = getproxies()
    exempt = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if not proxies:
        return
    for scheme in proxies.keys() & {"http", "https", "all"}:
        # Once `no_proxy` is set, the settings of macOS and Windows are no longer read. Desktops
        # write `socks://` for version 5, which the clients do not know.
        url = proxies[scheme].replace("socks://", "socks5://", 1)
        os.environ[f"{scheme}_proxy"] = url
        if f"{scheme.upper()}_PROXY" in os.environ:
            os.environ[f"{scheme.upper()}_PROXY"] = url
    if exempt != ["*"]:
        hosts = dict.fromkeys([*exempt, *_LOOPBACK, *filter(None, map(_own_host, urls))])
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(hosts)


def _own_host(url: str | None) -> str | None:
    with suppress(ValueError):
        host = urlsplit(url or "").hostname or ""
        if host.endswith(".localhost"):
            return host
        address = ipaddress.ip_address(host)
        if address.is_loopback or address.is_unspecified:
            return host
    return None


def without_password(url: str) -> str:
    host = urlsplit(url).netloc
    return url.replace(host, host.rpartition("@")[2], 1)


def sqlite_url(path: Path, driver: str = "sqlite") -> str:
    """SQLAlchemy reads `%` and `?` in a path as it would in any URL."""
    return f"{driver}:///{path}".replace("%", "%25").replace("?", "%3F")


def first_cause(error: BaseException) -> BaseException:
    """HTTP clients wrap what went wrong, such as a refused connection, in layers of their own."""
    while (earlier := error.__cause__ or error.__context__) and not isinstance(
        earlier, DastkhatError
    ):
        error = earlier
    return error
