"""Note the state of each method's code, so that an edit reruns just the stages that use it."""

from dastkhat.core import script
from dastkhat.project.fingerprints import write_fingerprints


def main() -> None:
    write_fingerprints()


if __name__ == "__main__":
    script.run(main)
