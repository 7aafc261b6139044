"""A file imported by the real command, and read back."""

import re
import shlex

from pytest import approx

from harness import run_cli
from skies import rows, separations


class Imported:
    """`source` is a path, or the text or bytes of a file. The store is `folder`/store."""

    def __init__(self, folder, source, *flags, status=0):
        folder.mkdir(exist_ok=True)
        if isinstance(source, (str, bytes)):
            (folder / "input").write_bytes(source.encode() if isinstance(source, str) else source)
            source = folder / "input"
        self.folder, self.source, self.store = folder, source, folder / "store"
        done = run_cli(
            "import", "stars", source, *flags, "--replace", "--store", self.store, status=status
        )
        lines = done.stderr.splitlines()
        self.notes = "\n".join(line for line in lines if line.startswith("starcat: "))
        self.choices = dict(line.split(None, 1) for line in lines if not line.startswith("starcat"))

    def run(self, command, *arguments, **options):
        return run_cli(command, "stars", *arguments, "--store", self.store, **options)

    def ask(self, command, *arguments):
        return rows(self.run(command, *arguments, "--format", "csv"))

    def stars(self, *options):
        """With all their columns, in order of id."""
        found = self.ask("cone", 0, 0, 180, "--columns", "all", *options)
        return sorted(found, key=lambda row: (len(row["id"]), row["id"]))

    def column(self, name, *options):
        return [star[name] for star in self.stars(*options)]

    def positions(self, *options):
        return [(float(star["ra"]), float(star["dec"])) for star in self.stars(*options)]

    def advised(self, pattern):
        """The same file, imported again with the flags that the pattern finds in a message."""
        flags = re.search(pattern, self.notes)
        assert flags, self.notes
        return Imported(self.folder, self.source, *shlex.split(flags[1]))


def at(*positions, arcsec=0.001):
    """Equals a list of positions that are each that close to these."""

    class Near:
        def __eq__(self, found):
            apart = [separations(*one, *other) * 3600 for one, other in zip(found, positions)]
            return len(found) == len(positions) and apart == approx([0] * len(apart), abs=arcsec)

        def __repr__(self):
            return f"within {arcsec} arcsec of {list(positions)}"

    return Near()


def described(columns, *rows, preface=""):
    """A table in the CDS's form. Each column is (format, unit, label, explanation)."""
    widths = [int(re.match(r"\D(\d+)", column[0])[1]) for column in columns]
    rule, first = "-" * 80, 1
    lines = ["Title: Made up", preface, "Byte-by-byte Description of file: table.dat", rule]
    lines += ["   Bytes Format Units Label Explanations", rule]
    for width, column in zip(widths, columns):
        lines.append(f"{first:4}-{first + width - 1:3} {' '.join(column)}")
        first += width + 1
    lines += [rule, *(" ".join(map(str.rjust, row, widths)) for row in rows)]
    return "\n".join(lines) + "\n"
