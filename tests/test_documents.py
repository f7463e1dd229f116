import os

import pytest

from qiskit_tt_mappers import documents


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.json"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"a\.json"):
        documents.write_atomically(path, b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_a_write_keeps_a_link_and_a_mode(tmp_path):
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    documents.save(tmp_path / "link", documents.stamp("thing", {"a": 1}))
    assert documents.load(tmp_path / "file", "thing", lambda document: document["a"]) == 1
    assert (tmp_path / "file").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_comes_as_utf_8_with_unix_line_ends(tmp_path, encoding):
    (tmp_path / "t").write_bytes("Å\r\nb\rc\n".encode(encoding))
    assert documents.read_lines(tmp_path / "t") == "Å\nb\nc\n".encode()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not JSON"),
        ("[]", "not a saved thing"),
        ('{"format": "qiskit-tt-thing", "version": true}', "damaged"),
        ('{"format": "qiskit-tt-thing", "version": 999}', "Upgrade"),
        ('{"format": "qiskit-tt-thing", "version": 1}', "'a' is missing"),
        (" " * 101, "limit"),
    ],
)
def test_a_bad_file_is_a_value_error_with_its_cause(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(documents, "MAX_BYTES", 100)
    (tmp_path / "t").write_text(text)
    with pytest.raises(ValueError, match=message):
        documents.load(tmp_path / "t", "thing", lambda document: document["a"])
