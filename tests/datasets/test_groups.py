import pytest

from dastkhat.datasets.groups import group_of


@pytest.mark.parametrize(
    ("path", "group"),
    [
        ("photos-cells/۳/IMG-20_jpg-row4-11-0a1b2c3d.png", "IMG-20_jpg"),
        ("scans/Writer 12/3/a.png", "Writer 12"),
        ("scans/3/a_writer7_2.png", "writer7"),
        ("scans/3/typewriter7.png", ""),
        ("scans/3/a-row4-11-0a1b2c3d.png", ""),
    ],
)
def test_a_path_may_name_a_writer_or_a_page(path, group):
    assert group_of(path) == group
