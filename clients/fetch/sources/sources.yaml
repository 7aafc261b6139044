# What `starcat fetch` can get. This file is built into the program. To amend it, put the keys that
# differ, or a source of your own, in /etc/starcat/sources.yaml; docs/fetching.md explains each.
#
# The addresses, sizes and terms are from the publishers' pages and from others' reports. They have
# not been tried against the archives themselves.

gaia:
  title: Gaia DR3, by query
  url: https://gea.esac.esa.int/tap-server/tap
  tap:
    tables: [gaiadr3.gaia_source, gaia.dr3lite]  # the second is at https://dc.g-vo.org/tap
    id: source_id
    dec: dec
    mag: phot_g_mean_mag
    level: 3
    most_rows: 500000
  faintest: 16
  <<: &gaia
    preset: gaia
    epoch: 2016
    columns: [source_id, ref_epoch, ra, dec, pmra, pmdec, parallax, phot_g_mean_mag,
              phot_bp_mean_mag, phot_rp_mean_mag, ruwe, phot_variable_flag]
    rows: 1811709771
    rows_to_mag: {14: 16800000, 15: 36700000, 16: 78000000, 17: 154000000, 18: 300000000}
    stored_row_bytes: 90
    credit: ESA/Gaia/DPAC
    terms: CC BY-NC 3.0 IGO, so not for commercial use
  row_bytes: 110

gaia-bulk:
  title: Gaia DR3, from its files
  name: gaia
  url: https://cdn.gea.esac.esa.int/Gaia/gdr3/gaia_source
  checksums: _MD5SUM.txt
  files: {names: GaiaSource_*.csv.gz, layout: healpix8}
  row_bytes: 416
  <<: *gaia

twomass:
  title: 2MASS Point Source Catalog
  url: https://irsa.ipac.caltech.edu/2MASS/download/allsky
  files:
    - {names: "psc_{aaa..ace}.gz", layout: ordered, dec: [-90, 0]}
    - {names: "psc_{baa..bbi}.gz", layout: ordered, dec: [0, 90]}
  preset: twomass
  columns: [ra, dec, designation, j_m, h_m, k_m, ph_qual, bl_flg, cc_flg, prox, gal_contam, mp_flg]
  rows: 470992970
  row_bytes: 90.6
  stored_row_bytes: 80
  credit: Skrutskie et al. (2006); University of Massachusetts and IPAC/Caltech, for NASA and the NSF
  terms: free, with the acknowledgement that 2MASS asks for

tycho2:
  title: Tycho-2
  url: https://cdsarc.cds.unistra.fr/ftp/I/259
  files: [{names: "tyc2.dat.{00..19}.gz"}, {names: suppl_1.dat.gz}]
  preset: tycho2
  rows: 2557501
  row_bytes: 65
  stored_row_bytes: 106
  credit: Høg et al. (2000); ESA; CDS
  terms: CC BY-NC 3.0 IGO, so not for commercial use

ucac4:
  title: UCAC4, to about magnitude 16
  url: https://cdsarc.cds.unistra.fr/ftp/I/322A/UCAC4
  files: [{names: u4i/u4hpm.dat, layout: companion}, {names: "u4b/z{001..900}", layout: zones}]
  preset: ucac4
  rows: 113780093
  row_bytes: 78
  stored_row_bytes: 100
  credit: Zacharias et al. (2013); US Naval Observatory; CDS
  terms: free, with credit to its authors and to CDS

siril:
  title: Siril's extract of Gaia DR3, thinned and without ids
  url: https://zenodo.org/records/14692304/files
  files:
    names: siril_cat_healpix8_astro.dat.bz2
    checksum: 846ad4b12c50865df0cb8c5b23453f22eec78bbe9969e17d669ae19eb49d421f
  preset: siril
  rows: 94874174
  row_bytes: 12.04
  stored_row_bytes: 50
  credit: the Siril team; ESA/Gaia/DPAC
  terms: those of Gaia, CC BY-NC 3.0 IGO, so not for commercial use

openngc:
  title: OpenNGC, for names such as M42
  url: https://raw.githubusercontent.com/mattiaverga/OpenNGC/master/database_files
  files: [{names: NGC.csv}, {names: addendum.csv}]
  preset: openngc
  about_rows: 14000
  row_bytes: 280
  stored_row_bytes: 106
  credit: Mattia Verga
  terms: CC BY-SA 4.0
