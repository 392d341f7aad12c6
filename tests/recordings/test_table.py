import pytest

from lapselab import LapselabError
from lapselab.recordings.table import read_table

CLEAN = "driver,rt_s\nZoë,0.5\nAl,12.25\n"


def read(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    table = read_table(tmp_path / "t.csv", ["driver", "rt_s"])
    return table.words("driver").tolist(), table.numbers("rt_s").tolist()


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        'Drives, 2019\n\n" RT_S " , Driver ,\n"0.5", ZOË ,\n,,\n\n12.25,al,\n',
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(tmp_path, content):
    assert read(tmp_path, content) == (["zoë", "al"], [0.5, 12.25])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no header line"),
        ("driver,rt_s\n", "no rows"),
        ("driver,rt_s,RT_s\na,1,2\n", "two columns"),
        ("driver,rt_s\na,1\nb,slow\n", "line 3: rt_s 'slow' is not a number"),
        ("driver,rt_s\na,0,5\n", "line 2: 3 cells"),
        ("driver;rt_s\na;1,250\nb;900\n", "thousands"),
        ("driver;rt_s\na;1.250\nb;0,5\n", "has a point"),
        ("driver,rt_s\n,1\n", "is empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, content, cause):
    with pytest.raises(LapselabError, match=cause):
        read(tmp_path, content)
