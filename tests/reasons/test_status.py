from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome, overall_status


def test_any_doubt_makes_a_record_unsure_even_with_no_text():
    found = [outcome(text, doubts) for text in ("7", "") for doubts in ([], [Doubt("hidden")])]
    assert [item["status"] for item in found] == ["ok", "unsure", "blank", "unsure"]
    pages = (["ok", "blank"], ["ok", "unsure"], ["blank"], ["unsure", "error"])
    assert list(map(overall_status, pages)) == ["ok", "unsure", "blank", "error"]


def test_the_reason_is_cut_short_and_the_codes_are_not():
    doubts = [Doubt("faint-ink").at("box", box).at("part", 2) for box in range(1, 6)]
    found = outcome("7", [*doubts, Doubt("faint-ink/mark"), Doubt("cut-off")])
    assert found["reason_codes"] == ("faint-ink", "cut-off") and found["reason"].count(";") == 3
    assert found["reason"].startswith("part 2 from the left: box 1 from the left: the ink")
