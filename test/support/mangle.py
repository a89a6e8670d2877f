"""Damaged copies of a good file."""

from hypothesis import strategies as st

_SPLINTERS = [
    *(b"", b"\n", b"\t", b" ", b",", b";", b":", b"-", b"#", b"'", b'"', b"[", b"]", b"{", b"}"),
    *(b"<", b">", b"&", b"*a", b"&a ", b"!!", b"\0", b"\xff", b"\xc2\xb0", b"0", b"-1", b"1e400"),
    *(b"1e-300", b"99999999", b"nan", b".inf", b"null", b"true", b"[]", b"{}", b" deg"),
]


@st.composite
def mangled(draw, text):
    """The bytes of `text`, after up to three cuts, repeats or insertions."""
    data = text.encode() if isinstance(text, str) else text
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 1, 2, 4, 12, 60, len(data)]))
        filling = draw(st.sampled_from([*_SPLINTERS, data[start:end] * 2]))
        data = data[:start] + filling + data[end:]
    return data
