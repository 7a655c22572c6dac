import socket
from types import SimpleNamespace

import psutil
import pytest

from fracviz.server import network


@pytest.mark.parametrize(
    ("name", "address", "hardware"),
    [
        ("VirtualBox Host-Only Network", "192.168.57.1", ""),
        ("VMware Network Adapter VMnet8", "192.168.80.1", ""),
        ("Tailscale", "100.101.1.2", ""),
        ("vEthernet (WSL (Hyper-V firewall))", "172.20.0.1", ""),
        ("ZeroTier One [8056c2e21c000001]", "10.147.17.1", ""),
        ("OpenVPN Data Channel Offload", "10.8.0.2", ""),
        ("Ethernet 2", "192.168.99.1", "0A-00-27-00-00-0C"),
        ("Ethernet 3", "192.168.56.1", ""),
        ("Ethernet", "169.254.3.4", ""),
        ("tailscale0", "100.101.1.2", ""),
        ("docker0", "172.17.0.1", ""),
        ("bridge100", "192.168.64.1", ""),
        ("utun3", "10.0.0.2", ""),
    ],
)
@pytest.mark.parametrize("card", [("Wi-Fi", "10.1.2.3"), ("WLAN", "192.168.1.7"), ("en0", "172.16.0.9")])
def test_a_virtual_adapter_ranks_below_a_real_card(monkeypatch, name, address, hardware, card):
    def entry(family, text):
        return SimpleNamespace(family=family, address=text)

    found = {
        "Loopback Pseudo-Interface 1": [entry(socket.AF_INET, "127.0.0.1")],
        name: [entry(psutil.AF_LINK, hardware), entry(socket.AF_INET, address)],
        "unplugged": [entry(socket.AF_INET, "10.9.9.9")],
        card[0]: [entry(psutil.AF_LINK, "3C-22-FB-01-02-03"), entry(socket.AF_INET, card[1])],
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "unplugged") for n in found}
    )
    assert list(network.adapters().items()) == [card[::-1], (address, name)]
