import gzip

import pytest

from fstcomb import InputError
from fstcomb.text.output import text_output


def test_a_failure_leaves_the_earlier_output_and_nothing_else(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("earlier\n")

    def interrupted():
        with text_output(path) as stream:
            stream.write("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "earlier\n"


def test_a_link_is_written_through_and_gz_is_compressed(tmp_path):
    link = tmp_path / "link.gz"
    link.symlink_to(tmp_path / "real.gz")
    with text_output(link) as stream:
        stream.write("é\n")
    assert link.is_symlink()
    assert gzip.decompress((tmp_path / "real.gz").read_bytes()) == "é\n".encode()


def test_a_missing_folder_is_named(tmp_path):
    with (
        pytest.raises(InputError, match=r"cannot write .*nowhere"),
        text_output(tmp_path / "nowhere" / "x"),
    ):
        pass
