"""`params.yaml` is checked, with messages that name the key."""

import pytest

from dastkhat.core.errors import SettingError
from dastkhat.core.params import Params
from tests.projects import ROOT

TEXT = (ROOT / "params.yaml").read_text("utf-8")


def load(folder, text, encoding="utf-8"):
    (folder / "params.yaml").write_bytes(text.encode(encoding))
    params = Params.load(folder / "params.yaml")
    params.check_methods()
    return params


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{k: 1}", "{k: 0}", "recipes.pca-knn.k must be a whole number"),
        ("{hidden: 24}", "{hiden: 24}", r"recipes.profile-mlp.hiden \(did you mean hidden"),
        ("method: mfd", "method: mdf", "sieve names the unknown method"),
        ("rates: [2, 3, 4]", "rates: [2, 2]", r"rates\[1\] repeats"),
        ("rates: [2, 3, 4]", "rates: [۲]", r"rates\[0\] must be a number in ASCII"),
        ("seed: 0", "", "seed is missing"),
        ("seed: 0", "seed: [", "not valid YAML"),
        ("features: digits-profile", "features: letters-pca", "is made from letters"),
        (", holdout: true}", "}", "holdout: true"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    with pytest.raises(SettingError, match=f"params.yaml: .*{message}"):
        load(tmp_path, TEXT.replace(old, new))


def test_it_reads_the_same_or_says_why_not(tmp_path):
    saved = TEXT.replace("\n", "\r\n").replace("seed: 0", "seed: ۰")
    assert load(tmp_path, saved, "utf-8-sig") == load(tmp_path, TEXT)
    for encoding in ("utf-16", "windows-1256"):
        with pytest.raises(SettingError, match=f"saved as {encoding}"):
            load(tmp_path, "# رقم\n" + TEXT, encoding)
