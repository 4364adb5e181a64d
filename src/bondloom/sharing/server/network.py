"""The address on which the server listens."""

import errno
import os
import socket
from dataclasses import dataclass
from ipaddress import ip_address

from bondloom.workspace.errors import BuildError, Fault, InputError


@dataclass(frozen=True)
class Address:
    ip: str
    port: int

    @classmethod
    def free(cls, host: str, port: int) -> "Address":
        """Raises unless a server could listen there now. Port 0 stands for any free one."""
        not_ours = Fault("--host", f"{host} is not an address of this machine", "Try 127.0.0.1.")
        try:
            family, *_, place = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        except (OSError, UnicodeError):
            raise InputError(not_ours) from None
        try:
            with socket.socket(family) as trial:
                # As PostgreSQL does, so that a port that was only just closed counts as free.
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
                trial.bind(place)
                return cls(*trial.getsockname()[:2])
        except OSError as error:
            if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
                raise InputError(not_ours) from None
            state = "is in use" if error.errno == errno.EADDRINUSE else f"fails ({error.strerror})"
            raise BuildError(
                f"Port {port} on {host} {state}. Choose another with --port."
            ) from None

    @property
    def is_loopback(self) -> bool:
        return ip_address(self.ip).is_loopback

    @property
    def from_here(self) -> str:
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.ip, self.ip)

    @property
    def for_clients(self) -> str:
        return socket.gethostname() if ip_address(self.ip).is_unspecified else self.ip
