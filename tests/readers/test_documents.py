import pytest

from labserver.readers.documents import parse_document

MERGE_BOMB = b"a0: &a0 {x: 1}\n" + b"".join(
    b"a%d: &a%d {<<: [%s]}\n" % (n + 1, n + 1, b", ".join([b"*a%d" % n] * 30)) for n in range(8)
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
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
        (b"a: !!python/object:object {}", "line 1: YAML tags are not supported"),
        (b"a: !!bool maybe", "not valid YAML or JSON"),
        (b"{01: 1, '01': 2}", "found duplicate key '01'"),
        (b"a: 1\nname: Z\xfcrich", "line 2 is not UTF-8 text"),
        (MERGE_BOMB, "more than 2,000,000 values"),
        (b"a: " + b"x" * 3_000_000, "so it must be JSON"),
        (b"a: &a [*a]", "nested more than"),
        (b"[" * 5000, "nested more than"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_broken_document_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        parse_document(data)


def test_bit_strings_keep_their_zeros():
    counts = parse_document(b"{00: 1, 01: 2, 10: 3, 011: 4, 0x3: 5}")
    assert {str(key): count for key, count in counts.items()} == {
        "00": 1, "01": 2, "10": 3, "011": 4, "0x3": 5
    }  # fmt: skip


def test_a_typeset_minus_makes_a_number_unless_it_is_quoted():
    text = "[~0.5, ~3, 1e~3, '~3', a~b]".replace("~", "\N{MINUS SIGN}")
    assert parse_document(text.encode()) == [-0.5, -3, 1e-3, "\N{MINUS SIGN}3", "a\N{MINUS SIGN}b"]


def test_no_break_spaces_from_a_web_page():
    assert parse_document("a:\n\xa0\xa0b:\xa0[1,\xa02]".encode()) == {"a": {"b": [1, 2]}}


def test_anchors_and_merges_work():
    assert parse_document(b"a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": 1, "y": 3}
