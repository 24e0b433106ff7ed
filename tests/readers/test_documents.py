import pytest

from labserver.readers.documents import parse_document


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_windows_encodings_and_line_ends(encoding):
    text = "name: Zürich\r\nshots: 1e4\r\nday: 2026-12-21\r\n"
    assert parse_document(text.encode(encoding)) == {
        "name": "Zürich",
        "shots": 1e4,
        "day": "2026-12-21",
    }


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a: 1\na: 2", "line 2: found duplicate key"),
        (b'{"a": 1, "a": 2}', "found duplicate key"),
        (b"a: [1", "not valid YAML or JSON"),
        (b"a: !!python/object:object {}", "could not determine a constructor"),
        (b"a: &a [*a]", "nested more than"),
        (b"[" * 5000, "nested more than"),
    ],
)
def test_a_broken_document_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        parse_document(data)
