"""The real SCAMP, on SExtractor's detections in a plate of M67."""

import re
import shutil

from harness import run


def solve_m67(samples, folder, *options):
    """Its matches with reference stars, its shift in arcseconds, and what is then left of that."""
    shutil.copy(samples / "images/DERIVED_m67_detections.ldac", folder / "m67.ldac")
    done = run("scamp", "m67.ldac", "-DISTORT_DEGREES", 1, "-SOLVE_PHOTOM", "N", "-NTHREADS", 1,
               "-CHECKPLOT_DEV", "NULL", "-VERBOSE_TYPE", "LOG", *options, cwd=folder)
    [shift] = re.findall(r'm67.ldac .*?([-+]\d[\d.]*)" +([-+]\d[\d.]*)"', done.stderr)
    external = done.stderr.partition("Astrometric stats (external)")[2]
    left, matches = re.search(r'Group +1: +([\d.]+)" +[\d.]+" +\S+ +(\d+)', external).groups()
    return int(matches), tuple(map(float, shift)), float(left)
