// As much of the answers of /api as the page reads. docs/api.md describes them.

/** Arcseconds east and north of the target. */
type Point = [number, number];
type Loop = Point[];
/** The loops of one shape. */
type Area = Loop[];
type Cell = string | number | boolean | null;
type Row = Record<string, Cell>;

interface Span { from_deg: number; to_deg: number }
interface Survey { reachable: Span[]; served: (Span & { magnitude: number })[] }

interface Guide {
  position: string;
  pa_deg: number;
  epoch: number | null;
  stars: Row[];
  problem: string | null;
  notes: string[];
  probes: { name: string; required: boolean; band: string; problem: string | null }[];
  unix_time_s: number | null;
  aspect: { elevation_deg: number; azimuth_deg: number; zenith_pa_deg: number } | null;
  moon: { separation_deg: number; pa_deg: number } | null;
  rotator: { start_deg: number; end_deg: number } | null;
  survey: Survey | null;
}

interface Drawing {
  pointing: Point;
  radius_arcsec: number;
  north_deg: number;
  science: Area[];
  probes: { field: Area[]; holes: Area[]; keep_out: Area[]; chip: Loop[]; arm: Loop[] }[];
  chosen: Point[];
  moon: Loop | null;
}

interface Star {
  id: string;
  at: Point;
  mag: number | null;
  rejections?: { probe: string; reason: string; detail: string }[];
}

interface View {
  catalog: string;
  guide: Guide;
  drawing: Drawing;
  sky: Star[] | null;
  explains_all: boolean;
  turn: Guide | null;
}

interface Following {
  event: {
    unix_time_s: number;
    catalog: string | null;
    instrument: string | null;
    pointing: {
      source: string;
      state: string;
      position: string;
      is_target: boolean;
      pier_side: string;
    };
  } | null;
  age_s: number | null;
  view: View | null;
  problem: string | null;
}

interface Catalog {
  name: string;
  rows: number;
  problem: string | null;
  reload_problem: string | null;
  check_problem: string | null;
  check_age_s: number | null;
  parts: { tablespace: string; path: string; bytes: number }[];
}

interface Status {
  version: string;
  uptime_s: number;
  resident_bytes: number;
  reload_problem: string | null;
  endpoint_problems: string[];
  catalogs: Catalog[];
  instruments: string[];
  plugins: { name: string; state: string; detail: string | null }[];
  requests: {
    kind: string;
    count: number;
    errors: number;
    median_us: number;
    p99_us: number;
    max_us: number;
  }[];
}

interface Answers {
  status: Status;
  view: View;
  follow: Following;
  get: { stars: Row[]; units: Record<string, string> };
  night: { targets: number; unguided: number; notes: string[]; rows: Row[]; file: string };
}
