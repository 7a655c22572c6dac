import struct

import pytest

from fracviz.dashboard.transfer import ChunkSender, Inbox


class Link:
    """A sender whose pieces take the time that a rate gives them."""

    def __init__(self, rate):
        self.rate, self.now, self.times, self.labels, self.arrived, self._parts = rate, 0.0, [], [], [], {}
        self.sender = ChunkSender(lambda: self.now)
        self.sender.confirms = True

    def pass_on(self, pieces):
        ((kind, piece),) = pieces.items()
        _, offset, total = struct.unpack_from("<III", piece)
        self._parts[kind] = self._parts.get(kind, b"")[:offset] + piece[12:]
        if len(self._parts[kind]) == total:
            self.arrived.append((kind, self._parts[kind]))
        self.labels.append((self.sender.progress or {}).get("label"))
        self.times.append(0.05 + len(piece) / self.rate)
        self.now += self.times[-1]
        self.sender.confirm()

    def run(self, pieces):
        for _ in range(1000):
            if not pieces:
                break
            self.pass_on(pieces)
            pieces = self.sender.next_chunks({})


@pytest.mark.parametrize("rate", [50e3, 250e3, 5e6, 1e9])
def test_pieces_fit_the_link_and_waste_little_of_it(rng, rate):
    link, scene = Link(rate), rng.bytes(20_000_000)
    link.run(link.sender.next_chunks({"chart": b"chart", "scene": scene}))
    assert link.arrived == [("scene", scene), ("chart", b"chart")]
    assert max(link.times[1:]) < 1.5
    assert link.now < 1.15 * len(scene) / rate + 0.7
    assert link.labels[-4].startswith("Receiving the picture: 1")


def test_a_small_scene_goes_at_once_and_only_the_newest_waits():
    link = Link(250e3)
    first = link.sender.next_chunks({"scene": bytes(300_000)})
    assert link.sender.progress is None
    assert [link.sender.next_chunks({"scene": name}) for name in (b"second", b"third")] == [{}, {}]
    assert link.sender.progress["outdated"]
    link.run(first)
    assert link.arrived == [("scene", bytes(300_000)), ("scene", b"third")]


def test_a_picture_passes_a_download_and_equal_packets_differ_on_the_wire():
    link = Link(250e3)
    link.pass_on(link.sender.next_chunks({"download": bytes(2_000_000)}))
    link.pass_on(first := link.sender.next_chunks({"scene": b"a"}))
    link.run(second := link.sender.next_chunks({"scene": b"a"}))
    assert first != second  # A parameter that keeps its value is not sent, and would never be confirmed.
    assert link.arrived == [("scene", b"a"), ("scene", b"a"), ("download", bytes(2_000_000))]


def test_a_long_message_is_joined_and_bounded():
    inbox = Inbox()
    assert (inbox.add("abandoned", 0, 99), inbox.add("ab", 0, 4)) == (None, None)
    assert inbox.progress["label"] == "Sending the upload: 50%"
    assert (inbox.add("cd", 2, 4), inbox.progress) == ("abcd", None)
    with pytest.raises(ValueError, match="20 MB"):
        inbox.add("a", 0, 10**9)
