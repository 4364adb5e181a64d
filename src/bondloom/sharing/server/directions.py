"""What to type into a client."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from bondloom.sharing.server.access import DATABASE, READER
from bondloom.sharing.server.network import Address


def directions(address: Address, password: str) -> dict[str, Any]:
    host = address.for_clients
    server = f"[{host}]:{address.port}" if ":" in host else f"{host}:{address.port}"
    return {
        "status": "serving",
        "host": host,
        "port": address.port,
        "server": server,
        "database": DATABASE,
        "user": READER,
        "password": password,
        "url": f"postgresql://{READER}:{quote(password, safe='')}@{server}/{DATABASE}",
        "jdbc_url": f"jdbc:postgresql://{server}/{DATABASE}",
    }


def direction_lines(details: dict[str, Any]) -> Iterator[str]:
    yield from ("", "Connect to PostgreSQL, read-only, with:")
    for key in ("host", "port", "database", "user", "password"):
        yield f"  {key.capitalize() + ':':<10}{details[key]}"
    yield from (
        "",
        f"Power BI  Get data > PostgreSQL database. Server is {details['server']}. Sign in under",
        "          Database, and accept a connection without encryption.",
        "Tableau   Connect > To a Server > PostgreSQL. Leave Require SSL off.",
        "Metabase  Admin > Databases > Add a database > PostgreSQL. Leave SSL off.",
        f"JDBC      {details['jdbc_url']}",
        f"URL       {details['url']}",
        "",
        "Serving. Each new build is loaded as it is published. Ctrl-C stops the server.",
    )
