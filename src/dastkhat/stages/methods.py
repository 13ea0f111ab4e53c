"""Write the code's fingerprints, so that an edit reruns just the stages that use that code."""

from dastkhat.project.fingerprints import write_fingerprints


def main() -> None:
    write_fingerprints()
