"""A catalogue stored by a release opens in every later one. Never make these files again: a new
format gets a new folder."""

import csv
import io
from pathlib import Path

import pytest

STORES = sorted(Path(__file__).parents[1].glob("format-*"))


def typed(row):
    return {name: value if name in ("id", "flags") or value == "" else float(value)
            for name, value in row.items()}


@pytest.mark.parametrize("store", STORES, ids=lambda path: path.name)
def test_a_stored_catalogue_opens_whole(cli, store):
    def ask(*arguments):
        text = cli(*arguments, "--store", store, "--columns", "all", "--format", "csv").stdout
        return {row["id"]: typed(row) for row in csv.DictReader(io.StringIO(text))}

    with open(store / "stars.csv") as file:
        stars = {row["id"]: typed(row) for row in csv.DictReader(file)}
    cli("verify", "stars", "--store", store)
    assert ask("get", "stars", *stars) == stars
    assert ask("rect", "stars", 20, 200, -30, 70, "--mag", "3:12.1") == {
        name: star for name, star in stars.items()
        if 20 <= star["ra"] <= 200 and -30 <= star["dec"] <= 70 and 3 <= (star["mag"] or 0) <= 12.1}
    for name, star in list(ask("get", "stars", *stars, "--epoch", 3000).items())[:5]:
        found = ask("cone", "stars", star["ra"], star["dec"], "1mas", "--epoch", 3000)
        assert list(found) == [name]
