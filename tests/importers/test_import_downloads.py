"""Imports from a server on loopback that fails in the ways that real ones do."""

import io
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from typer.testing import CliRunner

from bondloom.cli import app

CURVE = b"Date,1 Yr,10 Yr\n01/13/2025,4.24,4.87\n"
OK = b"HTTP/1.1 200 OK\r\n"
UNSIZED = OK + b"\r\n"
SIZED = OK + b"Content-Length: %d\r\n\r\n" % len(CURVE)
CHUNKED = OK + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n" % len(CURVE)


def status(code, headers=b""):
    return b"HTTP/1.1 %d Sorry\r\n%bContent-Length: 0\r\n\r\n" % (code, headers)


def zipped():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("curve.csv", CURVE)
    return content.getvalue()


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr("time.sleep", (taken := []).append)
    return taken


@pytest.fixture
def bring(tmp_path):
    def run(name):
        return CliRunner().invoke(app, ["import", "us-treasury", name, "--into", f"{tmp_path}/w"])

    return run


@pytest.fixture
def served(bring, pauses):
    """Imports from a server that gives these answers in turn, and then the last for ever."""
    answers = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(answers.pop(0) if len(answers) > 1 else answers[0])

    def run(*given):
        answers[:] = given
        return bring(f"http://127.0.0.1:{server.server_port}/curve?key=secret")

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield run
        server.shutdown()


def curve(tmp_path):
    return (tmp_path / "w/inputs/curves/us-treasury-2025.csv").read_text()


@pytest.mark.parametrize(
    "failure",
    [*map(status, (408, 429, 500, 503)), b"", UNSIZED, SIZED + CURVE[:-4], CHUNKED + CURVE[:-4]],
)
def test_a_passing_failure_is_retried_and_then_exits_with_1(served, pauses, tmp_path, failure):
    done = served(failure)
    assert (done.exit_code, pauses) == (1, [1, 3, 9])
    assert "Trying again in 9 s" in done.output
    assert "in 4 tries" in done.output and "secret" not in done.output
    assert not (tmp_path / "w").exists()
    done = served(failure, failure, SIZED + CURVE)
    assert done.exit_code == 0 and "Warning" not in done.output
    assert ",10,4.87," in curve(tmp_path)


def test_a_server_that_is_down_or_silent_exits_with_1(bring, pauses, monkeypatch):
    monkeypatch.setattr("bondloom.importers.web.TIMEOUT_SECONDS", 0.02)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{port.getsockname()[1]}/curve"
        refused = bring(url)
        port.listen()
        silent = bring(url)
    assert (refused.exit_code, silent.exit_code, len(pauses)) == (1, 1, 6)
    assert "timed out" in silent.output


def test_the_pause_that_a_server_asks_for_is_kept_within_a_limit(served, pauses):
    busy = [status(503, b"Retry-After: %b\r\n" % pause) for pause in (b"20", b"9999", b"soon")]
    assert served(*busy, SIZED + CURVE).exit_code == 0
    assert pauses == [20, 60, 9]


@pytest.mark.parametrize("answer", [status(403), status(501), UNSIZED + b"x,y\n1,2\n"])
def test_a_final_failure_is_not_retried(served, pauses, answer):
    assert (served(answer).exit_code, pauses) == (2, [])


@pytest.mark.parametrize("content", [CURVE[:-7], CURVE[:8], zipped()[:-30]], ids=range(3))
def test_a_download_with_no_length_that_is_cut_past_reading_exits_with_1(served, content):
    done = served(UNSIZED + content)
    assert done.exit_code == 1 and "may have been cut" in done.output


def test_a_download_cut_in_its_last_cell_is_warned_of(served, tmp_path):
    said = served(UNSIZED + CURVE[:-4]).output
    assert "/curve has an unfinished last line, which ends in '01/13/2025,4.24,4'" in said
    assert "Warning" not in served(UNSIZED + CURVE).output
    assert ",10,4.87," in curve(tmp_path)


def test_a_length_shows_that_a_last_line_with_no_break_is_whole(served, tmp_path):
    done = served(OK + b"Content-Length: %d\r\n\r\n" % (len(CURVE) - 1) + CURVE[:-1])
    assert "Warning" not in done.output and ",10,4.87," in curve(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_on_disk_that_is_cut_in_its_last_cell_is_warned_of(bring, tmp_path, encoding):
    path = tmp_path / "curve.csv"
    for content, is_cut in ((CURVE[:-4], True), (CURVE, False), (CURVE + b"Page -1 of 1", False)):
        path.write_bytes(content.decode().encode(encoding))
        done = bring(str(path))
        assert (done.exit_code, "unfinished last line" in done.output) == (0, is_cut)
