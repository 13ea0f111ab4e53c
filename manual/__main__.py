"""`python -m manual` rewrites every generated part of the manual."""

from dastkhat.core.errors import exit_on_error
from dastkhat.core.files import write_text
from manual.pages import ROOT, all_pages, refreshed
from manual.recorded import Recorded


def main() -> None:
    recorded = Recorded(ROOT)
    for page in all_pages():
        if (new := refreshed(old := page.read_text("utf-8"), recorded)) != old:
            write_text(page, new)
            print(f"Rewrote {page.relative_to(ROOT)}")


if __name__ == "__main__":
    with exit_on_error():
        main()
