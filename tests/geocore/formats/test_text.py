import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from geocore.core.errors import FileError, ParameterError
from geocore.formats import text
from geocore.formats.text import glimpse, read_text


def zipped(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.csv", content)
        archive.writestr("__MACOSX/._0.csv", "left by the Finder")
    return packed.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize(
    ("words", "codec"),
    [
        *(
            ("측점 Müller 36°", c)
            for c in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *((words, "cp949") for words in ("측점,위도", "똠방각하", "36°45′", "忠州", "A동")),
        *((words, "cp1252") for words in ("36°N Müller", "CONCEIÇÃO", "µm/s²", "Ärzte – €5")),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(saved, words, codec, end):
    content = f"name,x{end}{words},1{end}\x1a".encode(codec)
    assert read_text(saved(content)) == glimpse(content) == f"name,x\n{words},1\n"


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed(saved, pack):
    content = pack(b"x,y\r\n1,2\r\n")
    assert read_text(saved(content)) == glimpse(content, saved(content)) == "x,y\n1,2\n"
    with pytest.raises(FileError, match="damaged or cut short"):
        read_text(saved(content[:-9]))


def test_expansion_is_bounded(saved, monkeypatch):
    monkeypatch.setattr(text, "_ALWAYS_UNPACKED", 2**20)
    with pytest.raises(FileError, match="unpacks to more than 1 MB"):
        read_text(saved(bz2.compress(b"1,2\n" * 2**19)))


def test_a_file_padded_with_zeros_is_refused_early(saved):
    path = saved(b"x,y\n1,2\n")
    with path.open("r+b") as file:
        file.truncate(2**24)
    with pytest.raises(FileError, match="megabytes of zeros"):
        read_text(path)


def test_an_archive_of_several_files_is_refused(saved):
    with pytest.raises(FileError, match="archive of 2 files"):
        read_text(saved(zipped("a", "b")))


def test_a_stray_byte_is_named_by_line_and_column(saved):
    with pytest.raises(FileError, match="line 2, column 4"):
        read_text(saved("é à ü\ncaf".encode() + b"\xe9\n"))


def test_an_encoding_can_be_given(saved):
    path = saved("Высота".encode("cp1251"))
    assert read_text(path, "cp1251") == "Высота"
    for unknown in ("klingon", "zlib"):
        with pytest.raises(ParameterError, match="not a known encoding"):
            read_text(path, unknown)
