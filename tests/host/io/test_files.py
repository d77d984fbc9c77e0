"""The way in and the way out: encodings, damage, limits, and whole writes."""

import gzip
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rehaband
from rehaband import RehabandError
from rehaband._io import files
from rehaband._io.files import read_toml, refuse_overwriting, whole_file
from rehaband._io.importing import cells, sheet
from tests.host.io.samples import ACCEL_G, OURS, T_S, assert_is_the_movement, table

TOML = 'title = "élévation"\n[pins]\nled = 25\n'
LINES = OURS.splitlines(keepends=True)


@pytest.mark.parametrize(
    "saved",
    [
        OURS.replace("\n", "\r\n").encode("utf-16"),
        OURS.replace("\n", "\r"),
        OURS.replace("\n", ",\n"),
        OURS.replace("-", "−"),
        OURS.rstrip(),
        OURS + "\0" * 500,
        "".join([*LINES[:200], "# paused\n", "\ufeff" + LINES[0], *LINES[200:]]),
        "".join([LINES[0], "s,g,g,g,deg/s,deg/s,deg/s\n", *LINES[1:]]),
        "".join('"' + line[:-1].replace(",", '","').replace(".", ",") + '"\n' for line in LINES),
        "# Rehaband recording version 1\n" + OURS,
    ],
    ids=range(10),
)
@pytest.mark.parametrize("block_bytes", [333, 100_000])
def test_saved_forms_across_block_borders(read, small_blocks, saved, block_bytes):
    small_blocks(block_bytes)
    assert_is_the_movement(read(saved))


def test_a_last_line_cut_anywhere_is_left_out(read):
    text = "".join(LINES[:12])
    for cut in range(2, len(LINES[11])):
        assert len(read(text[:-cut]).t_s) == 10
    assert set(read(table("t_s,ax_g,ay_g,az_g,label", T_S, ACCEL_G, "reach")[:-3]).labels) == {"reach"}


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#DIV/0!", "line 301, column ax_g: '#DIV/0!' is not a number"),
        ('"1,100"', "line 301, column ax_g: '1,100' may hold a decimal mark or a thousands mark"),
        ('"0.1', "line 301: a quote is opened"),
    ],
)
def test_a_bad_cell_is_placed(read, small_blocks, cell, cause):
    small_blocks()
    with pytest.raises(RehabandError, match=cause):
        read("".join([*LINES[:300], LINES[300].replace("0.100000", cell, 1), *LINES[301:]]).replace("\n", "\r\n"))


@pytest.mark.parametrize(
    ("label", "encoding", "stated"), [("поднять руку", "cp1251", None), ("sięganie", "cp1250", "cp1250")]
)
def test_code_pages(read, caplog, label, encoding, stated):
    text = table("t_s,ax_g,ay_g,az_g,label", T_S, ACCEL_G, label)
    assert read(text.encode(encoding), encoding=stated).labels[0] == label
    assert stated or f"was read as {encoding}" in caplog.text


def test_labels_with_commas_and_line_ends_are_saved(tmp_path, small_blocks):
    small_blocks()
    labels = ['a, "b"', "c\nd", "", "é"] * 100
    rehaband.Recording(t_s=T_S, accel_g=ACCEL_G, labels=labels).save(tmp_path / "a.csv.gz")
    assert rehaband.read_recording(tmp_path / "a.csv.gz").labels.tolist() == labels


def test_a_newer_version_is_refused(read, tmp_path):
    with pytest.raises(RehabandError, match="newer Rehaband"):
        read("# Rehaband recording version 2\n" + OURS)
    (tmp_path / "index.csv").write_text("# Rehaband dataset version 2\nfile,label\n")
    with pytest.raises(RehabandError, match="newer Rehaband"):
        rehaband.read_dataset(tmp_path)


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="needs /dev/fd")  # noqa: PTH110
def test_a_pipe_is_read():
    reading, writing = os.pipe()
    os.write(writing, "".join(LINES[:50]).encode())
    os.close(writing)
    assert rehaband.inspect_recording(f"/dev/fd/{reading}").samples == 49
    os.close(reading)


def test_the_limits_are_above_a_week_at_100_hz():
    assert 7 * 86400 * 100 < cells.MOST_ROWS <= sheet.LARGEST_BYTES / 300


def test_a_gzip_without_end_is_refused_and_a_long_rest_is_not(read):
    start, rest = gzip.compress(b"ax,ay,az\n"), gzip.compress(b"0.000,0.000,1.000\n" * 200_000)
    assert len(read(start + rest, rate_hz=50).t_s) == 200_000
    with pytest.raises(RehabandError, match="over 100 times its size"):
        read(start + rest * 100, rate_hz=50)


def test_a_line_without_end_is_refused(read):
    with pytest.raises(RehabandError, match="line of over 1 MB"):
        read(OURS + "0" * 2_000_000)


def test_a_file_beyond_a_limit_is_refused_from_its_start(read, small_blocks, monkeypatch):
    small_blocks()
    monkeypatch.setattr(cells, "MOST_ROWS", 100)
    with pytest.raises(RehabandError, match="more than 100 rows"):
        read("".join(LINES[:60]) + "never parsed\n" * 2000)
    monkeypatch.setattr(sheet, "LARGEST_BYTES", 1000)
    with pytest.raises(RehabandError, match="the limit for this recording"):
        read(OURS)


@pytest.mark.parametrize(
    "saved",
    [
        *(TOML.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TOML.replace("\n", "\r").encode(),
        TOML.replace("é", "e\u0301").replace(" ", "\xa0").encode(),
        TOML.replace('"é', "“é").replace('n"', "n”").encode(),
        TOML.encode().replace("é".encode(), b"\xe9", 1),
        f"```toml\n{TOML}```\n".encode(),
    ],
    ids=range(10),
)
def test_toml_as_people_save_it(tmp_path, saved):
    (tmp_path / "a.toml").write_bytes(saved)
    assert read_toml(tmp_path / "a.toml", "plan") == {"title": "élévation", "pins": {"led": 25}}


@pytest.mark.parametrize(
    ("text", "cause"), [("a = " + "[" * 5000, "nested too deeply"), ("#\n" * 10**6, "1 MB")], ids=range(2)
)
def test_toml_beyond_reason(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(RehabandError, match=cause):
        read_toml(tmp_path / "a.toml", "plan")


@given(at=st.integers(0, 40), junk=st.binary(max_size=8))
def test_any_damage_to_an_index_or_toml_gives_a_result_or_a_clean_error(tmp_path, at, junk):
    (tmp_path / "a.csv").write_text("".join(LINES[:5]))
    path = tmp_path / "index.csv"
    for text, reader in (
        ("file,subject,side,label\na.csv,01,L,x\n", rehaband.read_dataset),
        (TOML, lambda path: read_toml(path, "plan")),
    ):
        path.write_bytes(text.encode()[:at] + junk + text.encode()[at + 1 :])
        try:
            assert reader(path) is not None
        except RehabandError as error:
            assert "index.csv" in str(error)


def test_an_index_from_windows_finds_its_files(tmp_path):
    (tmp_path / "Raw").mkdir()
    (tmp_path / "Raw" / "Jose\u0301.CSV").write_text(OURS)
    (tmp_path / "Index.CSV").write_text(
        "Visit 1\r\nFile\tSide\tLabel\r\n.\\raw\\josé.csv\tLeft\tx\r\n", encoding="utf-16"
    )
    assert_is_the_movement(rehaband.read_dataset(tmp_path)[0].recording)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    files.write_whole(tmp_path / "a.csv", "old")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "a.csv") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_files_of_a_dataset_are_inputs(tmp_path):
    for name in ("a.csv", "result.csv", "index.csv"):
        (tmp_path / name).write_text("file,label\na.csv,x\n")
    refuse_overwriting(tmp_path / "result.csv", [tmp_path])
    for name in ("a.csv", "index.csv"):
        with pytest.raises(RehabandError, match="one of the inputs"):
            refuse_overwriting(tmp_path / name, [tmp_path])
