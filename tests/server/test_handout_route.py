"""Test the route /handout of a classroom server."""

import gzip
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection


def test_it_is_built_once_and_sent_compressed_behind_the_passphrase(classroom):
    def fetch(path="handout", body=None, **headers):
        with closing(HTTPConnection("127.0.0.1", classroom.port, timeout=400)) as connection:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("POST" if body else "GET", f"/heat/{path}", body, named)
            answer = connection.getresponse()
            return answer.status, answer.headers, answer.read()

    classroom.prints(f"solves by itself is at http://localhost:{classroom.port}/heat/handout, .*\n[▀▄█]")
    assert len(classroom.builders) == 1
    status, headers, _ = fetch()
    assert (status, headers["Location"]) == (302, "./login?next=handout")
    _, headers, _ = fetch(
        "login?next=handout", "password=jumps", Content_Type="application/x-www-form-urlencoded"
    )
    assert headers["Location"] == "./handout"
    cookie = headers["Set-Cookie"].partition(";")[0]

    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: fetch(Cookie=cookie, Accept_Encoding="gzip"), range(6)))
    ((status, encoding, compressed),) = {(a, b["Content-Encoding"], c) for a, b, c in answers}
    plain = fetch(Cookie=cookie)[2]
    assert (status, encoding, gzip.decompress(compressed)) == (200, "gzip", plain)
    assert len(compressed) < 0.8 * len(plain)
    assert b'<script id="solver-data"' in plain
    assert fetch(Cookie=cookie, If_None_Match=answers[0][1]["Etag"])[::2] == (304, b"")
    assert b'data-code="handout"' in fetch("app", Cookie=cookie)[2]
    assert "Traceback" not in classroom.output
