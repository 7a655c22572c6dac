"""Find the addresses and names under which browsers reach this computer, without any network traffic."""

import ipaddress
import re
import socket

import psutil

from fracviz.dashboard.page_request import LOOPBACK as LOOPBACK

# Linux and macOS name an interface by its driver, and Windows by its product or as "Ethernet 2".
_VIRTUAL_NAME = re.compile(
    r"^(br-|bridge|veth|virbr|vnic|u?tun|tap|wg|zt|feth|lx[cd]|cni|flannel|podman|ppp|ipsec|cscotun)"
    r"|docker|vmnet|vmware|vbox|virtual|host-only|hyper-v|wsl|parallels|tailscale|zerotier|hamachi|wireguard"
    r"|vpn|nordlynx|wintun|warp|anyconnect|bluetooth|loopback",
    re.IGNORECASE,
)
# The MAC addresses of VirtualBox, VMware and TAP adapters start with these prefixes.
_VIRTUAL_MAC_PREFIXES = ("0a:00:27", "00:50:56:c0", "00:ff")
_OFTEN_VIRTUAL = [ipaddress.ip_network(block) for block in ("192.168.56.0/24", "100.64.0.0/10")]


def adapters() -> dict[str, str]:
    """Map this computer's IPv4 addresses to the names of their adapters, with real network cards first."""
    states, found = psutil.net_if_stats(), []
    for name, entries in psutil.net_if_addrs().items():
        mac_address = "".join(entry.address for entry in entries if entry.family == psutil.AF_LINK)
        virtual = bool(_VIRTUAL_NAME.search(name))
        virtual |= mac_address.lower().replace("-", ":").startswith(_VIRTUAL_MAC_PREFIXES)
        for entry in entries:
            if entry.family == socket.AF_INET and name in states and states[name].isup:
                address = ipaddress.ip_address(entry.address)
                if not address.is_loopback:
                    rank = virtual or address.is_link_local, any(address in block for block in _OFTEN_VIRTUAL)
                    found.append((rank, entry.address, name))
    return {address: name for _, address, name in sorted(found, key=lambda item: item[0])}


def room_addresses() -> list[str]:
    """Return the addresses from `adapters`. Programs written for release 0.1 use this function."""
    return list(adapters())


def origins(port: int, addresses: list[str]) -> list[str]:
    """Return the origins that may open a websocket, which are this server's own names and addresses."""
    name = socket.gethostname().lower()
    hosts = ["localhost", LOOPBACK, *addresses, *([name, name.split(".")[0] + ".local"] if addresses else [])]
    return [f"{host}:{port}" for host in dict.fromkeys(hosts)]
