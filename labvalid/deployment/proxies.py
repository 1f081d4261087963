"""The proxy that ends TLS. Only it is believed about the scheme and the client's address."""

from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from labvalid.i18n import gettext as _

Network = IPv4Network | IPv6Network


def read_proxies(text: str) -> list[Network]:
    networks = []
    for each in text.replace("*", "0.0.0.0/0 ::/0").replace(",", " ").split():
        try:
            networks.append(ip_network(each, strict=False))
        except ValueError:
            message = _("LABVALID_TLS_PROXY: “%(value)s” is not an IP address or a network such as 192.0.2.0/24.")
            raise ImproperlyConfigured(message % {"value": each}) from None
    return networks


def heed_proxy(environ: dict[str, Any], proxies: Sequence[Network]) -> None:
    """Also undoes what the server believed by itself: gunicorn trusts anything on its own machine."""
    environ["wsgi.url_scheme"] = "http"
    peer = _address(environ.get("REMOTE_ADDR") or "127.0.0.1")  # A Unix socket has no address.
    if peer is None or not any(peer in network for network in proxies):
        return
    # The proxy's own word is the last: what stands before it came from the client.
    scheme, client = (environ.get(f"HTTP_X_FORWARDED_{name}", "").split(",")[-1].strip() for name in ("PROTO", "FOR"))
    if scheme.lower() == "https":
        environ["wsgi.url_scheme"] = "https"
    environ["REMOTE_ADDR"] = str(_address(client) or peer)


def _address(text: str) -> IPv4Address | IPv6Address | None:
    """Some proxies add the port, and some write IPv4 as IPv6."""
    has_port = text.startswith("[") or text.count(":") == 1
    try:
        address = ip_address(urlsplit(f"//{text}").hostname or "" if has_port else text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
