"""Working the template editor as a person would."""

from contextlib import contextmanager

from playwright.sync_api import expect

from benchmarks.browser import drag, press
from benchmarks.office import OFFICE
from benchmarks.reviewer import serving
from tests.projects import Project

# For each page of the registration form: a tool, a rough drag round the field, its name and keys.
REGISTRATION = [
    [
        ("letters", (0.34, 0.18), (0.81, 0.225), "first_name", {"Required": True}),
        ("letters", (0.19, 0.225), (0.81, 0.268), "last_name", {"Required": True}),
        (
            "digits",
            (0.6, 0.29),
            (0.6, 0.29),
            "national_id",
            {"Check": "national-id", "Required": True},
        ),
        ("digits", (0.45, 0.312), (0.81, 0.355), "birth_date", {"Check": "date"}),
        ("digits", (0.38, 0.357), (0.81, 0.4), "mobile", {"Check": "mobile"}),
        ("digits", (0.55, 0.405), (0.8, 0.445), "certificate_no", {}),
        ("text", (0.2, 0.405), (0.455, 0.445), "issued_in", {}),
        (
            "choice",
            (0.46, 0.485),
            (0.81, 0.515),
            "services dorm loan food bus",
            {"Several_answers": True},
        ),
        ("choice", (0.68, 0.52), (0.81, 0.55), "sex f m", {}),
    ],
    [
        ("text", (0.09, 0.145), (0.81, 0.24), "address", {}),
        ("digits", (0.41, 0.242), (0.81, 0.285), "postcode", {"Check": "postcode"}),
        ("digits", (0.52, 0.41), (0.81, 0.455), "signed_on", {"Check": "date"}),
        ("signature", (0.19, 0.38), (0.48, 0.48), "signature", {"Required": True}),
    ],
]


@contextmanager
def editing(template, *options):
    with serving(
        template.parent,
        ["form", "edit", template.name, *options],
        Project(template.parent).environment,
    ) as url:
        yield url


def draw(tab, tool, start, end, name=None):
    tab.get_by_role("button", name=tool, exact=True).click()
    with tab.expect_response("**/api/snap*"):
        drag(tab, start, end)
    expect(tab.locator(".drawing")).to_have_count(0)
    if name:
        expect(tab.locator(".field-name")).to_be_focused()
        tab.keyboard.type(name)
        tab.keyboard.press("Tab")


def set_keys(tab, **keys):
    for label, value in keys.items():
        control = tab.locator(".keys").get_by_label(label.replace("_", " "), exact=True)
        if value is True:
            control.check()
        elif control.evaluate("(node) => node.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
            control.blur()


def draw_registration(folder, open_tab):
    """Each drafted field is deleted, and drawn anew with the mouse."""
    Project(folder).dastkhat("form", "new", OFFICE / "forms/registration.pdf")
    with editing(path := folder / "registration.yaml") as url:
        tab = open_tab(url, size=(1400, 1000))
        tab.get_by_label("Whole page").click()
        for _ in range(tab.locator(".list button").count()):
            tab.locator(".list button").first.click()
            tab.keyboard.press("Delete")
        for number, fields in enumerate(REGISTRATION, 1):
            tab.locator(".bar").get_by_text(f"Page {number}").click()
            for tool, start, end, names, keys in fields:
                name, *options = names.split()
                draw(tab, tool, start, end, name)
                for option in options:
                    tab.keyboard.type(option)
                    tab.keyboard.press("Tab")
                set_keys(tab, **keys)
        press(tab, "Control+s")
        expect(tab.locator("#message")).to_have_text("Saved.")
    return path
