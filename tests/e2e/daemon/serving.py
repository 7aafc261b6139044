"""What the tests of reloads and of damage share."""

from rawclient import Sky

OLD, NEW = Sky(20_000, seed=2), Sky(20_000, seed=3)


def ids(sky, radius=5, catalog="stars"):
    return sky.cone(catalog, 30, 40, radius)["id"].tolist()
