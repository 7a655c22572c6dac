"""The names by which browsers reach this computer. Nothing is sent to find them."""

import ipaddress
import socket

import psutil

LOOPBACK = "127.0.0.1"
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vboxnet", "tun", "utun", "tap", "wg", "vEthernet")


def room_addresses() -> list[str]:
    """This computer's IPv4 addresses, those of real network cards first."""
    states, found = psutil.net_if_stats(), []
    for name, addresses in psutil.net_if_addrs().items():
        for entry in addresses:
            if entry.family == socket.AF_INET and name in states and states[name].isup:
                address = ipaddress.ip_address(entry.address)
                if not address.is_loopback:
                    found.append((name.startswith(_VIRTUAL) or address.is_link_local, entry.address))
    return [address for _, address in sorted(found, key=lambda item: item[0])]


def origins(port: int, addresses: list[str]) -> list[str]:
    """The pages that may open a websocket: this server's own, under each of its names, and no others."""
    name = socket.gethostname().lower()
    hosts = ["localhost", LOOPBACK, *addresses, *([name, name.split(".")[0] + ".local"] if addresses else [])]
    return [f"{host}:{port}" for host in dict.fromkeys(hosts)]
