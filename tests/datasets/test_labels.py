"""Where labels come from, and when they are not believed."""

import io
import struct
import tarfile
import zipfile
import zlib
from collections import Counter
from pathlib import Path, PurePosixPath

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dastkhat.core.errors import DataError
from dastkhat.datasets import file_names
from dastkhat.datasets.alphabets import resolve
from dastkhat.datasets.catalogue import Settings, list_sources
from dastkhat.datasets.label_map import LabelMap
from dastkhat.datasets.manifest import Manifest
from dastkhat.datasets.sources import Source
from dastkhat.files.entries import walk
from dastkhat.models.model import Model
from dastkhat.project.folder import ProjectFolder
from dastkhat.sources import adding, storage
from dastkhat.sources.adding import Destination, Options, add_sources
from tests.samples import ingest, picture, write_cdb, write_files, write_folders

DIGITS = range(10)


@pytest.fixture
def add(tmp_path, monkeypatch):
    """`data add` in an empty folder. `cli/test_data.py` covers DVC's pointers."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(adding, "track", lambda project, paths: None)

    def add(*paths, alphabet="digits", champion=None, **options):
        into = Destination(ProjectFolder(tmp_path), alphabet, alphabet, champion)
        add_sources(into, [path.absolute() for path in paths], Options(**options))

    return add


@pytest.fixture(scope="module")
def champion(demo_model):
    return Model.load(demo_model)


def labels(alphabet="digits"):
    """Each stored picture's label, as ingest reads it."""
    folder = Path("data/raw", alphabet)
    sources = [Source.read(p, alphabet, Settings.of(p), folder) for p in list_sources(folder)]
    return {item.source: item.kind.label for source in sources for item in source.samples}


def tree(root, pattern, classes=DIGITS, each=3, alphabet="digits", folder=lambda c: c):
    """`pattern` may use the class `c`, the folder `f` and the counter `n`."""
    files = {
        pattern.format(c=c, f=folder(c), n=n): picture(c, n, alphabet)
        for c in classes
        for n in range(1, each + 1)
    }
    return write_files(root, files)


def csv(path, text):
    path.write_text(text, "utf-8")
    return path


@pytest.mark.parametrize(
    ("name", "pattern", "advice"),
    [
        ("scans_batch2", "scan{c}{n}x.png", "may be a batch"),
        ("week3", "{c}_{n}00.png", "--label-from name"),
        ("scans", "week{n}/a{c}0.png", "may be a batch"),
        ("writers", "{n}/{c}.jpg", "--label-from name"),
        ("writers", "{n}/{n}_{c}.jpg", "--label-from name:2"),
        ("flat", "{c}_{n}00.png", "--label-from name"),
        ("named", "{c}/id_{n}_label_{n}.png", "file names contradict folder names in 27 of 30"),
    ],
)
def test_folders_that_are_no_classes_are_refused_added_or_put_in_place(
    add, tmp_path, name, pattern, advice
):
    source = tree(tmp_path / "by hand" / name, pattern)
    with pytest.raises(DataError, match=advice):
        add(source)
    assert not Path("data/raw").exists()
    with pytest.raises(DataError, match=advice):
        ingest(source.parent, "digits")


def test_writers_given_one_by_one_or_alone_are_refused(add, tmp_path):
    root = tree(tmp_path / "writers", "{n}/{c}.jpg")
    for writers in ([root / "1"], sorted(root.iterdir())):
        with pytest.raises(DataError, match="contradict"):
            add(*writers)
    add(root, label_from="name")
    assert labels() == {f"writers/{n}/{c}.jpg": str(c) for c in DIGITS for n in (1, 2, 3)}


def test_a_batch_beside_class_folders_is_refused(add, tmp_path, champion):
    root = tree(tree(tmp_path / "scans", "{c}/{n}.png"), "extra2/{c}0.png", each=1)
    with pytest.raises(DataError, match="extra2: a folder such as this"):
        add(root, champion=champion)


@pytest.mark.parametrize(
    ("pattern", "each"),
    [("{c}/{n}.png", 10), ("Class {c}/{c}_{n}.png", 2), ("d{c}/{n}.png", 3), ("{c}/a.png", 1)],
)
def test_class_folders_need_no_option(add, tmp_path, pattern, each, capsys):
    add(tree(tmp_path / "scans", pattern, each=each))
    assert Counter(labels().values()) == dict.fromkeys(map(str, DIGITS), each)
    printed = capsys.readouterr().out
    assert "labelled by folder names" in printed and f": {each}   " in printed


def test_counters_that_look_like_digits_are_settled_by_the_pictures(add, tmp_path, champion):
    counted = {f"{c}/{n}.png": picture(c, n) for c in DIGITS for n in DIGITS}
    root = write_files(tmp_path / "scans", counted)
    add(root / "7", champion=champion)
    add(*(root / str(c) for c in DIGITS))
    assert labels() == {name: name[0] for name in counted}
    assert len(ingest(Path("data/raw/digits"), "digits")) == 100


def test_one_misfiled_picture_is_named(add, tmp_path, capsys):
    root = tree(tmp_path / "by hand/scans", "{c}/{c}_{n}00.png")
    (root / "3/3_100.png").rename(root / "5/3_100.png")
    with pytest.raises(DataError, match=r"1 of 30 pictures: scans/5/3_100.png"):
        add(root)
    assert len(ingest(root.parent, "digits")) == 30 and "3_100" in capsys.readouterr().err
    add(root, label_from="folder")
    assert labels()["scans/5/3_100.png"] == "5"


def shuffled(root):
    wrong = np.random.default_rng(0).permutation(np.repeat(DIGITS, 8))
    return write_files(root, {f"{c}/{n}00.png": picture(n % 10, n) for n, c in enumerate(wrong)})


def test_shuffled_labels_are_refused_with_or_without_a_champion(add, tmp_path, champion, capsys):
    source = shuffled(tmp_path / "scans")
    with pytest.raises(DataError, match=r"(?s)no more alike.*--force"):
        add(source)
    with pytest.raises(DataError, match="champion disagrees with the labels"):
        add(source, champion=champion)
    add(source, champion=champion, force=True)
    assert len(labels()) == 80 and "labels look wrong" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("classes", "folder", "refused"),
    [
        (DIGITS, lambda c: (c + 1) % 10, True),
        ([1, 7, 8], lambda c: c - 1, True),
        (DIGITS, lambda c: 3, True),
        (DIGITS, lambda c: {7: 8, 8: 7}.get(c, c), False),
        ([7], lambda c: 8, False),
    ],
)
def test_the_champion_refuses_most_but_only_warns_of_a_class_or_two(
    add, tmp_path, champion, capsys, classes, folder, refused
):
    source = tree(tmp_path / "scans", "{f}/x{c}{n}0.png", classes, each=6, folder=folder)
    if refused:
        with pytest.raises(DataError, match="champion disagrees with the labels"):
            add(source, champion=champion)
    else:
        add(source, champion=champion)
        assert "images of ۸ that it is sure of" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("folder", "text"),
    [("8-H", "ح"), ("30-v", "و"), ("31-he", "ه"), ("11-ze", "ذ"), ("13-ze", "ز"), ("5-q", "")],
)
def test_a_letters_number_and_sound_give_it_only_where_they_agree_on_one(folder, text):
    assert resolve(folder, "letters").text == text


def test_folders_that_name_no_letter_never_stand_beside_true_ones(add, tmp_path):
    names = {0: "1-alef", 1: "2-be", 7: "8-X7"}
    source = tree(tmp_path / "by hand/scans", "{f}/{n}.png", names, 4, "letters", names.get)
    for take_in in (
        lambda: add(source, alphabet="letters"),
        lambda: ingest(source.parent, "letters"),
    ):
        with pytest.raises(DataError, match="8-X7 name no letter"):
            take_in()
    unnamed = tree(tmp_path / "ifhcdb", "Class {c}/{n}.png", [1, 2], 4, "letters")
    with pytest.raises(DataError, match="flat name no letter"):
        add(tree(tmp_path / "flat", "{c}{n}0.png", [1, 2], 2, "letters"), alphabet="letters")
    add(unnamed, alphabet="letters")
    letters = (project := ProjectFolder(Path())).raw("letters")
    storage.remove(project, letters, [letters / "ifhcdb"])
    add(write_cdb(tmp_path / "hoda.cdb", "letters", 1), alphabet="letters")
    with pytest.raises(DataError, match="Class 1, Class 2 name no letter"):
        add(unnamed, alphabet="letters")


@pytest.mark.parametrize("classes", [DIGITS, range(1, 33)])
def test_numbered_letters_must_look_like_hodas_numbering(add, tmp_path, classes):
    with pytest.raises(DataError, match="another numbering than Hoda's"):
        add(tree(tmp_path / "scans", "{c}/a.png", classes, 1, "letters"), alphabet="letters")


def test_a_map_belongs_to_its_source(add, tmp_path):
    add(tree(tmp_path / "plain", "{c}/a.png", [1, 2], 1))
    for name, rows in (("first", "1,7\n2,8"), ("second", "1,4\n2,5")):
        source = tree(tmp_path / name, "{c}/a.png", [1, 2], 1)
        add(source, labels=csv(tmp_path / "map.csv", rows))
    add(source, name="mine")
    assert "".join(labels().values()) == "781245"
    add(source, labels=csv(tmp_path / "map.csv", "1,5\n2,4"))
    assert "".join(labels().values()) == "781254"
    assert Settings.of(Path("data/raw/digits/second")).name == "mine"


def test_a_stored_map_still_serves_the_sources_without_labels_of_their_own(add, tmp_path, capsys):
    write_files(Path("data/raw/digits"), {"labels.csv": b"1,7", "old/1/a.png": picture(7)})
    add(tree(tmp_path / "new", "{c}/a.png", [1], 1))
    assert "through the map data/raw/digits/labels.csv" in capsys.readouterr().out
    add(tree(tmp_path / "own", "{c}/a.png", [1], 1), label_from="folder")
    assert labels() == {"new/1/a.png": "7", "old/1/a.png": "7", "own/1/a.png": "1"}


@pytest.mark.parametrize("typo", ["NaN", "tow"])
def test_a_row_that_matches_no_folder_is_refused(add, tmp_path, typo, capsys):
    source = tree(tmp_path / "scans", "{f}/{n}.png", [1, 2], folder={1: "one", 2: "two"}.get)
    with pytest.raises(DataError, match=f"nothing: {typo.lower()}; and no row lists two, so 3"):
        add(source, labels=csv(tmp_path / "map.csv", f"one,1\n{typo},2"))
    add(source, labels=csv(tmp_path / "map.csv", "one,1"))
    assert "left out 3 pictures that the labels do not list: two" in capsys.readouterr().out


@pytest.mark.parametrize("label", ["NaN", "-1", "2.5", "12", "ب"])
def test_a_label_that_is_none_is_refused_with_its_line(tmp_path, label):
    with pytest.raises(DataError, match="line 2"):
        LabelMap.read(csv(tmp_path / "map.csv", f"a,1\nb,{label}"), "digits")


@pytest.mark.parametrize(
    "pattern",
    ["{c}_100{n}.bmp", "id_{n}_label_{c}.png", "w{n}/{c}.jpg", "{c} ({n}).png", "{n}0-{c}.png"],
)
def test_labels_are_found_in_names(add, tmp_path, pattern):
    add(tree(tmp_path / "scans", pattern), label_from="name")
    expected = {"scans/" + pattern.format(c=c, n=n): str(c) for c in DIGITS for n in (1, 2, 3)}
    assert labels() == expected


def test_an_ambiguous_name_needs_its_part_and_a_stray_one_is_named(add, tmp_path):
    source = tree(tmp_path / "scans", "w{n}_{c}.png")
    with pytest.raises(DataError, match=r"name:2` for the 1 or `--label-from name:3` for the 0"):
        add(source, label_from="name")
    add(source, label_from="name:-1")
    assert labels()["scans/w2_7.png"] == "7"
    with pytest.raises(DataError, match=r"cover.png: its name gives no class"):
        add(write_files(source, {"cover.png": picture(1)}), label_from="name:3")


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(10, 10**6)), min_size=1), st.booleans())
def test_the_one_part_that_is_always_a_digit_is_the_label(pairs, leads):
    paths = [PurePosixPath(f"{c}-s{n}.png" if leads else f"s_{n} {c}.png") for c, n in pairs]
    position = file_names.choose_position(paths, lambda part: part.isdecimal() and int(part) < 10)
    assert [int(file_names.part_at(path, position)) for path in paths] == [c for c, _ in pairs]


@pytest.mark.parametrize(
    "text",
    [
        "file,label\nx/a.png,7\ny/a.png,8\nb.png,1",
        "id;Label;File name\n0;۷;.\\x\\A.PNG\n1;8.0;scans\\y\\a.png\n2;1E+00;b",
        "7\tC:\\old\\x\\a.png\n8\tC:\\old\\y\\a.png\n1\tC:\\old\\b.png",
        "My scans\n\nnaam,raqam\nx/a.png,7\ny/a.png,8\nb.png,1",
    ],
)
def test_a_manifest_labels_each_file(add, tmp_path, text):
    files = {"x/a.png": picture(7), "y/a.png": picture(8), "b.png": picture(1)}
    add(write_files(tmp_path / "scans", files), labels=csv(tmp_path / "files.csv", text))
    assert labels() == {"scans/x/a.png": "7", "scans/y/a.png": "8", "scans/b.png": "1"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a.png,7", "matches several files: a.png"),
        ("x/a.png,7\nz/a.png,8", "match nothing: z/a.png; and no row lists scans/y/a.png"),
        ("x/a.png,7\nx/a.png,8", "line 3: 'x/a.png' already has another"),
        ("x/a.png,7\ny/a.png,not 3", "line 3: 'not 3' is not just a digit"),
        ("x/a.png,7\ny/a.png,", "line 3: expected a file and its label"),
    ],
)
def test_a_manifest_that_leaves_doubt_is_refused(add, tmp_path, rows, cause):
    source = write_files(tmp_path / "scans", {"x/a.png": picture(7), "y/a.png": picture(8)})
    with pytest.raises(DataError, match=cause):
        add(source, labels=csv(tmp_path / "files.csv", f"file,label\n{rows}"))


@given(
    st.dictionaries(
        st.from_regex(r"[a-zب-غ][a-z0-9,;]{0,6}\.png", fullmatch=True), st.integers(0, 9)
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_manifest_reads_back_as_written(tmp_path_factory, rows, delimiter, encoding):
    rows = {"first.png": 0, **rows}
    lines = [f"file{delimiter}label", *(f'"{name}"{delimiter}{c}' for name, c in rows.items())]
    (path := tmp_path_factory.mktemp("csv") / "m.csv").write_text("\r\n".join(lines), encoding)
    manifest = Manifest.read(path, "digits")
    found = {name: manifest.row_for(PurePosixPath("scans", name)) for name in rows}
    assert {name: int(manifest.classes[row].label) for name, row in found.items()} == rows


def names(archive):
    return [str(entry.path) for entry in walk(archive, PurePosixPath()) if entry.read()]


def test_zips_of_winrar_and_powershell_keep_their_names(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("scans\\Train\\", b"")
        archive.writestr("scans\\Train\\0\\a.png", b"x")
        for letter, stored in (("پ", b"_/0.png"), ("چ", b"_/1.png"), ("ژ", b"renamed")):
            item = zipfile.ZipInfo("_/2.png" if letter == "ژ" else stored.decode())
            field = struct.pack("<BI", 1, zlib.crc32(stored)) + f"{letter}/0.png".encode()
            item.extra = struct.pack("<HH", 0x7075, len(field)) + field
            archive.writestr(item, b"x")
    assert names(path) == ["_/2.png", "scans/Train/0/a.png", "پ/0.png", "چ/0.png"]


@pytest.mark.parametrize("suffix", ["tar", "tar.gz"])
def test_a_tar_is_read_whole_or_refused(add, tmp_path, suffix):
    with tarfile.open(path := tmp_path / f"scans.{suffix}", f"w:{suffix[4:]}") as archive:
        archive.add(write_folders(tmp_path / "tree", 1), ".")
    with tarfile.open(path) as archive:
        last = archive.getmembers()[-1].offset
    add(path)
    assert labels() == {f"scans.{suffix}/{c}/0.png": str(c) for c in DIGITS}
    data = path.read_bytes()
    path.write_bytes(data[: last if suffix == "tar" else len(data) - 6])
    with pytest.raises(DataError, match="truncated or damaged tar"):
        names(path)


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("../1/a.png", tarfile.REGTYPE, "outside the archive"),
        ("1/a.png", tarfile.SYMTYPE, "a link"),
    ],
)
def test_a_tar_cannot_lead_elsewhere(tmp_path, name, kind, cause):
    item = tarfile.TarInfo(name)
    item.type, item.linkname = kind, str(tmp_path / "secret.png")
    with tarfile.open(path := tmp_path / "a.tar", "w") as archive:
        archive.addfile(item, io.BytesIO())
    with pytest.raises(DataError, match=cause):
        names(path)


def test_sources_are_counted_by_name_and_settings_carry_a_version(add, tmp_path):
    for seed, name in ((100, None), (200, None), (300, "clinic")):
        add(write_folders(tmp_path / str(seed) / "scans", 2, seed), name=name)
    add(write_folders(tmp_path / "ward", 1, 400), name="clinic")
    folder = Path("data/raw/digits")
    counts = Counter(ingest(folder, "digits").source_names())
    assert counts == {"scans": 20, "more-2/scans": 20, "clinic": 30}
    (folder / "ward.source.json").write_text('{"format_version": 99}')
    with pytest.raises(DataError, match=r"format version 99.*Upgrade"):
        ingest(folder, "digits")
