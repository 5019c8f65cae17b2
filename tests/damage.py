"""Files as a crash, a bad disk or a slip of the hand leaves them."""

from contextlib import contextmanager

import pytest
from hypothesis import strategies as st

SLIPS = [b"", *b'" , ; [ {} /* # null 1e999 \0 \xff'.split(), b"\n", b"9" * 400]


@st.composite
def damaged(draw, data):
    """With up to three stretches replaced, and perhaps cut short."""
    for _ in range(draw(st.integers(1, 3))):
        start, length = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 5, len(data)]))
        data = data[:start] + draw(st.sampled_from(SLIPS)) + data[start + length :]
    return data


def flipped(data, place, bits):
    place %= len(data)
    return data[:place] + bytes([data[place] ^ bits]) + data[place + 1 :]


@contextmanager
def full_disk(after):
    """No file of this process can grow beyond so many bytes."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (after, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
