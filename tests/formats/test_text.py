import codecs
import tomllib

import pytest
from problem_tables import ROOF

from angeltruss import ProblemError, ProblemWarning
from angeltruss.formats.text import MAX_FILE_BYTES, parse_toml, read_text

pytestmark = pytest.mark.filterwarnings("error")


def read_toml(path):
    return parse_toml(read_text(path), str(path))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "utf-32"),
        (b"", "cp1252"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, mark, encoding, line_end):
    (tmp_path / "roof.toml").write_bytes(mark + ROOF.replace("\n", line_end).encode(encoding))
    assert read_toml(tmp_path / "roof.toml") == tomllib.loads(ROOF)


RUSSIAN = "Стропильная ферма покрытия цеха: снеговая нагрузка, пролёт 24 м"
JAPANESE = "体育館の屋根トラスを設計する。積雪荷重と風荷重は表による"


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", RUSSIAN),
        ("koi8-r", RUSSIAN),
        ("cp866", RUSSIAN),
        ("gbk", "体育馆屋顶钢桁架的优化设计，考虑雪荷载和风荷载，跨度二十四米"),
        ("big5", "體育館屋頂鋼桁架的最佳化設計，考慮風力與自重，跨度二十四公尺"),
        ("cp932", JAPANESE),
        ("euc-jp", JAPANESE),
        ("cp949", "체육관 지붕 트러스의 최적 설계, 적설 하중과 바람을 고려한다"),
        *(
            ("cp1252", words)
            for words in ["Ø 48×3 mm²", "Größe", "±½°", "Þórður", "à côté", "Köln, año, façade"]
        ),
    ],
)
def test_a_code_page_that_can_be_told_is_read(tmp_path, encoding, words):
    (tmp_path / "a").write_bytes(f'name = "{words}"'.encode(encoding))
    assert read_toml(tmp_path / "a") == {"name": words}


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1251", "Ферма"),
        ("cp1251", "снег"),
        ("gbk", "桁架"),
        ("cp932", "トラス"),
        ("cp949", "트러스"),
        ("cp1252", "äöüß"),
    ],
)
def test_a_guess_from_one_word_is_shown(tmp_path, encoding, word):
    (tmp_path / "a").write_bytes(f'name = "{word}"'.encode(encoding))
    with pytest.warns(ProblemWarning, match=f'gives "{word}"; if that is wrong, save the file as'):
        assert read_toml(tmp_path / "a") == {"name": word}


@pytest.mark.parametrize(
    "content",
    [
        "Б".encode("cp1251"),
        "Příčný vazník, zatížení sněhem".encode("cp1250"),
        "設計".encode("big5"),
        "断面".encode("cp932"),
        "Köln Süd".encode() + b"\xb2",
    ],
)
def test_what_may_not_be_windows_1252_is_warned_of(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    with pytest.warns(ProblemWarning, match="read as Windows-1252.*save the file as UTF-8"):
        assert read_text(tmp_path / "a") == content.decode("cp1252")


def test_a_stray_byte_in_utf_8_gets_its_line(tmp_path):
    (tmp_path / "a").write_bytes(f"{RUSSIAN}\n".encode() + b"\x81")
    with pytest.raises(ProblemError, match="line 2 is not UTF-8"):
        read_text(tmp_path / "a")


def test_no_break_spaces_count_as_spaces_outside_strings():
    text = """\u3000a~=~[1,~2]\u200b # it's~"
b = "x~\\"~#"~
c =~'x~y'
d = '''~'~
~'''
e = \"""~"~= 1~000\"""
f =~210\u202f000.5
""".replace("~", "\xa0")
    strings = {"b": 'x~"~#', "c": "x~y", "d": "~'~\n~", "e": '~"~= 1~000'}
    expected = {key: value.replace("~", "\xa0") for key, value in strings.items()}
    assert parse_toml(text, "a.toml") == {"a": [1, 2], **expected, "f": 210_000.5}


@pytest.mark.parametrize("fence", ["```", "~~~~"])
def test_a_markdown_fence_is_passed_over(tmp_path, fence):
    (tmp_path / "a").write_text(f'\n{fence}toml title="a"\na = """\n{fence}\n"""\n{fence}\n\n')
    assert read_toml(tmp_path / "a") == {"a": f"{fence}\n"}
    (tmp_path / "a").write_text(f"{fence}toml\na = 1\nb =\n{fence}")
    with pytest.raises(ProblemError, match="line 3"):
        read_toml(tmp_path / "a")


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"PK\x03\x04abc", "workbook"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text")],
)
def test_what_is_not_text_is_refused(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(ProblemError, match=message):
        read_text(tmp_path / "a")


def test_a_file_beyond_the_limit_is_refused(tmp_path):
    with (tmp_path / "a").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(ProblemError, match="larger than the limit of 32 MiB"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("name = “roof”", "straight quotes"),
        ("load = [0, −5]", "plain hyphen"),
        ("a = [1\xa0000]", "a comma between numbers, and _ between thousands"),
        ("```toml", "between the Markdown fences"),
        ('file = "C:\\steel.csv"', "write paths with /"),
        ("density = 0,1", "decimal point"),
        ("areas = [.5, 1.]", "a digit on each side"),
        ("Süd = [0, 0]", "put this key in quotes"),
        ("kind = linear", "put words in quotes"),
        ("members = [[left, right]]", "put words in quotes"),
        ("first = 2", "given twice"),
    ],
)
def test_a_slip_in_toml_gets_its_line_and_a_cure(line, cure):
    with pytest.raises(ProblemError, match=f"a.toml: line 2, .*{cure}"):
        parse_toml(f"first = 1\n{line}\n", "a.toml")


@pytest.mark.parametrize("value", ["[" * 5000, "9" * 5000, '"unclosed'], ids=lambda v: v[:3])
def test_what_overwhelms_the_parser_is_a_problem_error(value):
    with pytest.raises(ProblemError, match=r"a\.toml"):
        parse_toml(f"a = {value}", "a.toml")


def test_decimal_commas_that_are_valid_toml_are_warned_of():
    with pytest.warns(ProblemWarning, match='line 1: "1,62, 1,8" is read as four whole numbers'):
        parse_toml("areas = [1,62, 1,8]", "a.toml")
    assert parse_toml("a = [[1,2], [3,4]]  # 1,5, 2,5", "a.toml") == {"a": [[1, 2], [3, 4]]}
