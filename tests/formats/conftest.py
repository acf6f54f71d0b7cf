from pathlib import Path

import pytest

import sdipt


@pytest.fixture
def read(tmp_path):
    def read_content(text, name="tree.csv", **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return sdipt.read(tmp_path / name, **options)

    return read_content


@pytest.fixture(scope="session")
def inputs():
    """Small made-up files, in the shapes that real programs write."""
    return Path(__file__).with_name("inputs")
