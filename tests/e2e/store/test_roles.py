"""How columns are chosen where the evidence is scattered, or at odds with itself."""

import pytest
from astropy.coordinates import FK4, SkyCoord

from imported import Imported, at, described


def from_fk4(year, ra=150, dec=20):
    icrs = SkyCoord(ra, dec, unit="deg", frame=FK4(equinox=f"B{year}")).icrs
    return at((icrs.ra.deg, icrs.dec.deg), arcsec=0.01)


AS_WRITTEN = at((150, 20))


def split_columns(words, suffix=""):
    return [
        ("I2", "h", f"RAh{suffix}", words),
        ("I2", "min", f"RAm{suffix}", words),
        ("A1", "---", f"DE-{suffix}", words),
        ("I2", "deg", f"DEd{suffix}", words),
        ("I2", "arcmin", f"DEm{suffix}", words),
    ]


ROW = ("10", "00", "+", "20", "00")


@pytest.mark.parametrize(
    "words, year, doubt",
    [
        ("Right Ascension 1855 (hours)", 1855, ""),
        ("Hours RA, equinox B1875", 1875, ""),
        ("R.A. 1950", 1950, ""),
        ("Right ascension (1950.0) from Luyten 1979", 1950, ""),
        ("Right ascension, mean equinox of 1900", 1900, ""),
        ("RA for 1975.0", 1975, ""),
        ("Right ascension 1968.0", 1968, "1968.0"),
        ("Right ascension (epoch 1950)", 1950, "the epoch 1950"),
        ("RA (J2000) precessed from B1950", None, ""),
        ("Right Ascension J2000 (Ep=1991.25)", None, ""),
        ("Right ascension from plates of 1950-1958", None, ""),
        ("Right ascension from Smith et al. (1975)", None, "1975"),
        ("Right ascension (J2016.0)", None, "J2016.0"),
    ],
)
def test_a_description_gives_the_equinox_and_a_doubt_is_told(tmp_path, words, year, doubt):
    stars = Imported(tmp_path, described(split_columns(words), ROW))
    assert stars.positions() == (from_fk4(year) if year else AS_WRITTEN)
    assert doubt in stars.notes and ("--input-frame" in stars.notes) == bool(doubt)


@pytest.mark.parametrize(
    "text",
    [
        "RA1950,DE1950\n150,20\n",
        "RAH50,RAM50,DECSIGN50,DECD50,DECM50\n10,0,+,20,0\n",
        "RA_B50,DE_B50\n150,20\n",
        "RA (B1950),Dec (B1950)\n150,20\n",
        "name,RA,Dec\n,B1950,B1950\na,150,20\n",
        "name,RA,Dec\n,(1950),(1950)\na,150,20\n",
        "Targets (B1950 coordinates)\nname,ra,dec\na,150,20\n",
        "# RA and Dec are for the equinox 1950\nname,ra,dec\na,150,20\n",
        "ra,dec,Epoch\n150,20,1950\n",
        "ra,dec,l,b\n150,20,214.4257,50.7907\n",
    ],
)
def test_an_equinox_is_found_wherever_it_is_stated(tmp_path, text):
    assert Imported(tmp_path, text).positions() == from_fk4(1950)


@pytest.mark.parametrize(
    "text",
    [
        "# coordinates were converted from B1950\nra,dec\n150,20\n",
        described(split_columns("Position"), ROW, preface="Positions from the B1950 edition."),
    ],
)
def test_an_equinox_that_may_be_anothers_is_only_named(tmp_path, text):
    stars = Imported(tmp_path, text)
    assert stars.positions() == AS_WRITTEN
    assert stars.advised("(--input-frame b1950) applies it").positions() == from_fk4(1950)


@pytest.mark.parametrize("remark", ["of date", "deg, of date", "EOD"])
def test_places_of_date_are_not_taken_for_icrs(tmp_path, remark):
    text = f'"RA ({remark})","Dec ({remark})"\n150,20\n'
    assert "need their date" in Imported(tmp_path, text, status=None).notes
    stars = Imported(tmp_path, text, "--epoch", 2027)
    apparent = Imported(tmp_path / "plain", "ra,dec\n150,20\n", "--epoch", 2027,
                        "--input-frame", "apparent")
    assert stars.positions() == apparent.positions() != AS_WRITTEN and "is of date" in stars.notes


@pytest.mark.parametrize("ending", ["_now", " (current)", "_topo", "_cirs", "_of_date", "_eod"])
def test_a_word_that_may_mean_another_frame_is_named(tmp_path, ending):
    stars = Imported(tmp_path, f"ra{ending},dec{ending}\n150,20\n")
    assert stars.positions() == AS_WRITTEN and "--input-frame apparent" in stars.notes


def test_the_newest_equinox_wins_and_takes_its_own_motion(tmp_path):
    def motion(suffix, words):
        return [("F4.1", "arcsec/yr", f"pm{axis}{suffix}", words) for axis in ("RA", "DE")]

    columns = split_columns("Equinox 1950, epoch 1950") + motion("", "Motion, FK4")
    columns += split_columns("Equinox J2000, epoch 2000", 2000) + motion(2000, "Motion, FK5")
    row = ("09", "57", "+", "20", "14", "9.0", "9.0", *ROW, "0.0", "3.6")
    stars = Imported(tmp_path, described(columns, row))
    assert stars.positions("--epoch", 2010) == at((150, 20.01))
    assert "not used as the motion: pmRA, pmDE;" in stars.notes


@pytest.mark.parametrize(
    "names, cells",
    [
        ("rarad,decrad", "1.7016960207,-0.2836160034"),
        ("ra_hms,dec_dms", "06:30:00,-16:15:00"),
        ("glon,glat", "225.2068,-11.9541"),
    ],
)
def test_a_second_position_shows_that_the_first_is_in_hours(tmp_path, names, cells):
    stars = Imported(tmp_path, f"ra,dec,{names}\n6.5,-16.25,{cells}\n")
    assert stars.positions() == at((97.5, -16.25))
    assert stars.advised("(--ra-unit deg) says not").positions() == at((6.5, -16.25))


@pytest.mark.parametrize("ra, dec", [("ra", "dec"), ("RAJ2000", "DEJ2000"), ("obj_ra", "obj_dec")])
@pytest.mark.parametrize("form", ["{}rad", "{}_rad", "{} rad", "{} (rad)", "{}_radians"])
def test_radians_hold_for_both_coordinates_if_either_says_so(tmp_path, ra, dec, form):
    for names in [(form.format(ra), form.format(dec)), (form.format(ra), dec),
                  (ra, form.format(dec))]:
        stars = Imported(tmp_path, ",".join(names) + "\n1.7016960207,-0.2836160034\n")
        assert stars.positions() == at((97.5, -16.25))
        assert ("only one says so" in stars.notes) == (ra in names or dec in names)


def test_radians_are_not_shared_with_values_that_must_be_degrees(tmp_path):
    stars = Imported(tmp_path, "ra_rad,dec\n1.7016960207,-1.25\n1.7016960207,-16.25\n")
    assert stars.positions() == at((97.5, -1.25), (97.5, -16.25))


def test_a_radius_is_no_right_ascension(tmp_path):
    text = "name,core_rad,core_dec\na,1.5,20\n"
    assert "cannot tell which columns" in Imported(tmp_path, text, status=1).notes


@pytest.mark.parametrize("text, unit", [
    ("ra_arcsec,dec_arcsec\n150,20\n", "arcsec"),
    (described([("I3", "pix", name, "Place") for name in ("RA", "DE")], ("150", "20")), "pix"),
])
def test_a_unit_that_is_not_heeded_is_named(tmp_path, text, unit):
    assert f"read as degrees, though it is marked '{unit}'" in Imported(tmp_path, text).notes


def test_a_few_unmarked_radians_get_a_note(tmp_path):
    stars = Imported(tmp_path, "ra,dec\n1.7016960207,-0.2836160034\n0.2,0.7\n3.5,-1.1\n")
    assert stars.advised("if radians, (--ra-unit rad)").positions()[:1] == at((97.5, -16.25))


def test_hours_are_seen_at_the_start_of_a_sorted_catalogue(tmp_path):
    stars = Imported(tmp_path, "ra,dec,rarad,decrad\n0.0004,10,0.0001047198,0.1745329252\n")
    assert stars.positions() == at((0.006, 10))


def test_positions_that_disagree_are_both_named(tmp_path):
    stars = Imported(tmp_path, "ra (deg),dec (deg),rarad,decrad\n6.5,0,1.7016960207,0\n")
    assert "though rarad, decrad (radians, icrs) is 91.00 degrees from it" in stars.notes


@pytest.mark.parametrize("other, own", [("field_{}", "star_{}"), ("{}_tel", "{}_obj")])
def test_the_objects_position_is_preferred_to_another_things(tmp_path, other, own):
    names = ",".join(form.format(axis) for form in (other, own) for axis in ("ra", "dec"))
    stars = Imported(tmp_path, f"{names}\n150.05,20,150,20\n")
    assert stars.positions() == AS_WRITTEN
    assert f"though {other.format('ra')}, {other.format('dec')}" in stars.notes


def test_rivals_are_both_named_unless_they_agree(tmp_path):
    text = "ra_1,dec_1,ra_2,dec_2\n150,20,150,{}\n"
    assert "ra_2, dec_2 (degrees, icrs) is 0.10" in Imported(tmp_path, text.format(20.1)).notes
    assert "ra_2" not in Imported(tmp_path, text.format(20.0001)).notes


@pytest.mark.parametrize("names, frame", [
    ("glong,glat", "galactic"), ("GL,GB", "galactic"), ("ELONG,ELAT", "barycentricmeanecliptic")])
def test_other_spellings_of_other_planes_are_converted(tmp_path, names, frame):
    icrs = SkyCoord(150, 20, unit="deg", frame=frame).icrs
    expected = at((icrs.ra.deg, icrs.dec.deg), arcsec=0.05)
    assert Imported(tmp_path, f"{names}\n150,20\n").positions() == expected


@pytest.mark.parametrize("lon, lat", [("ra", "NPD"), ("SGL", "SGB"), ("lambda", "beta")])
def test_a_flag_that_names_another_angle_gets_a_note(tmp_path, lon, lat):
    stars = Imported(tmp_path, f"{lon},{lat}\n150,20\n", "--ra-col", lon, "--dec-col", lat)
    assert f"{lat} is read as a declination, though" in stars.notes


@pytest.mark.parametrize("stand_in", [0, -99, 99.9, 9999])
def test_a_stand_in_is_no_epoch(tmp_path, stand_in):
    text = "ra,dec,pmra (mas/yr),pmdec (mas/yr),epoch\n150,20,0,{},{}\n30,0,0,3600,2016\n"
    refusal = Imported(tmp_path, text.format(3600, stand_in), status=1).notes
    assert "line 2: there is a motion but no year in epoch" in refusal
    still = Imported(tmp_path, text.format(0, stand_in))
    assert still.positions("--epoch", 2026) == at((150, 20), (30, 0.01))


def test_degrees_that_begin_under_24_are_no_cause_for_doubt(tmp_path):
    rows = [f"{i * 0.06},{i * 37 % 160 - 80},{'x' * 3000}\n" for i in range(450)]
    assert "hour" not in Imported(tmp_path, "ra,dec,pad\n" + "".join(rows)).notes
    assert "hour" in Imported(tmp_path, "ra,dec,pad\n" + "".join(rows[:390])).notes


def test_decimal_degrees_are_preferred_to_their_rounded_text(tmp_path):
    text = "rastr,ra,decstr,dec\n10h00m00s,150.001,+20d00m00s,20.0001\n"
    assert Imported(tmp_path, text).positions() == [(150.001, 20.0001)]


@pytest.mark.parametrize(
    "text",
    [
        "ra,dec\n61530,-3000\n120000,203000\n",
        "ra,dec\n0615.5,-0030\n1200.0,+2030\n",
        "coord\n061530.0-003000\n120000.0+203000\n",
        "position\nJ06153000-0030000\nJ12000000+2030000\n",
        "RA (hh.mmss),Dec (dd.mmss)\n6.153,-0.30\n12,20.3\n",
        "ra,dec\n06 15 30,S00 30 00\n12 00 00,N20 30 00\n",
        "RA Hour,RA Minute,Dec Sign,Dec Degree,Dec Minute\n6,15.5,-,0,30\n12,0,+,20,30\n",
        "RAHR,RAMIN,DECDEG,DECMIN\n6,15.5,0,-30\n12,0,20,30\n",
        "RAH_OBS,RAM_OBS,DECD_OBS,DECM_OBS\n6,15.5,-00,30\n12,0,20,30\n",
        "RA,,,Dec,,\nh,m,s,d,m,s\n6,15,30,-00,30,0\n12,0,0,20,30,0\n",
    ],
)
def test_sexagesimal_in_its_rarer_forms(tmp_path, text):
    stars = Imported(tmp_path, text, "--id-col", "none")
    assert stars.positions() == at((93.875, -0.5), (180, 20.5))


def test_a_heading_shows_that_small_numbers_are_packed(tmp_path):
    stars = Imported(tmp_path, "RA (hhmmss),Dec (ddmmss)\n000100,+000036\n")
    assert stars.positions() == at((0.25, 0.01))


@pytest.mark.parametrize(
    "text", ["star,period,err\nA,12h30m,1m30s\n", "star,start,end\nA,12:30:00,13:30:00\n"]
)
def test_times_are_no_position(tmp_path, text):
    assert "cannot tell which columns" in Imported(tmp_path, text, status=1).notes


@pytest.mark.parametrize(
    "columns, cells, mag",
    [
        ("V,Bmag", "1,13.5", "13.5"),
        ("V,Bmag", "1500,13.5", "13.5"),
        ("V (km/s),Bmag", "15,13.5", "13.5"),
        ("absmag,appmag", "1.5,13.5", "13.5"),
        ("VMag,Vmag", "1.5,13.5", "13.5"),
        ("delta_mag,mag1", "1.5,13.5", "13.5"),
        ("sky_mag,magnification,star_mag", "21,20,13.5", "13.5"),
        ("Vmag (mmag),x", "13500,1", "13.5"),
        ("V,Bmag", "12.5,13.5", "12.5"),
    ],
)
def test_the_magnitude_is_a_magnitude(tmp_path, columns, cells, mag):
    assert Imported(tmp_path, f"ra,dec,{columns}\n150,20,{cells}\n").column("mag") == [mag]


@pytest.mark.parametrize(
    "ra, dec",
    [(-9999, -9999), (999.9, 999.9), (-99.9, -99.9), (-32768, -32768), (-999999, 5), (1e20, 1e20)],
)
def test_stand_ins_move_no_star(tmp_path, ra, dec):
    stars = Imported(tmp_path, f"ra,dec,pmra [mas/yr],pmdec [mas/yr],epoch\n150,20,{ra},{dec},2000")
    assert stars.positions("--epoch", 2050) == [(150, 20)]
    assert "taken for none: 1" in stars.notes


@pytest.mark.parametrize(
    "header, row, unused",
    [
        ("ra,dec,mu_a (mas/yr),mu_d (mas/yr)", "5,5", "the motion: mu_a (mas/yr), mu_d (mas/yr)"),
        ("ra,dec,pm,pa", "5,5", "the motion: pm"),
        ("ra,dec,mean_epoch,x", "1983.5,1", "the epoch: mean_epoch"),
        ("RAJ2000,DEJ2000,equinox,x", "1950,1", "column equinox is not used"),
        ("# at epoch 2016.0\nra,dec,pmra (mas/yr),pmdec (mas/yr)", "5,5", "2016 in a comment"),
    ],
)
def test_what_is_not_used_is_named(tmp_path, header, row, unused):
    assert unused in Imported(tmp_path, f"{header}\n150,20,{row}\n").notes


@pytest.mark.parametrize("names", [("1.10", "1.1", "1e3"), ("007", "7", "-0"), ("True", "false")])
def test_an_id_keeps_its_spelling(tmp_path, names):
    stars = Imported(tmp_path, "id,ra,dec\n" + "".join(f"{name},150,20\n" for name in names))
    assert set(stars.column("id")) == set(names)


@pytest.mark.parametrize("neighbour", ["id", "pmra (mas/yr)"])
def test_a_column_with_a_meaning_is_not_minutes(tmp_path, neighbour):
    assert Imported(tmp_path, f"ra,{neighbour},dec\n150,5,20\n").positions() == AS_WRITTEN


def test_the_advised_columns_are_the_right_ones(tmp_path):
    stars = Imported(tmp_path, "RA1,RA2,RA3,Sg,DE1,DE2,DE3\n6,15,30,-,0,30,0\n", status=1)
    assert stars.advised("if so, give (.*), and if not").positions() == at((93.875, -0.5))


def test_skipping_is_advised_only_where_it_leaves_something(tmp_path):
    text = "ra (h),dec\n150,20\n160,20\n"
    assert "--skip-bad" not in Imported(tmp_path, text, status=1).notes
    stars = Imported(tmp_path, text + "10,20\n", status=1)
    assert stars.advised("(--skip-bad) leaves .* 2 of the 3").positions() == AS_WRITTEN


def test_a_dry_run_says_why_each_column_won(cli):
    text = "HD,RA1950,DE1950,RAJ2000,DEJ2000,Bmag,Vmag\n1,150,20,150.6904,19.7581,5,4.5\n"
    lines = cli("import", "x", "-", "--dry-run", input=text).stdout.splitlines()
    why = dict(line.split(None, 1)[1].split(": ", 1) for line in lines if line.startswith("why"))
    assert "comes first" in why["id"] and "preferred to Bmag" in why["mag"]
    assert "preferred to RA1950, DE1950" in why["position"]
    assert "agrees with RA1950, DE1950" in why["position"]
