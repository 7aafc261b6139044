\echo Use "CREATE EXTENSION starcat" to load this file. \quit

CREATE FUNCTION starcat_handler() RETURNS fdw_handler AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
CREATE FUNCTION starcat_validator(text[], oid) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
CREATE FOREIGN DATA WRAPPER starcat HANDLER starcat_handler VALIDATOR starcat_validator;
CREATE SERVER starcat FOREIGN DATA WRAPPER starcat;

CREATE FUNCTION starcat_attach(source text, timeout_s float8 DEFAULT 5,
                               server_key text DEFAULT '', client_key_file text DEFAULT '')
  RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c STRICT;

-- The radius of fXGetNearestObjIDEq. The Kit has its users define that function on three float8 for
-- a table of their own, and this leaves them free to.
CREATE DOMAIN starcat_arcmin AS float8;

-- Each catalogue's own functions are calls of the next two, which the planner puts in their place.
CREATE FUNCTION starcat_search(regclass, search text, frame text, float8, float8, float8, float8)
  RETURNS TABLE (objid bigint, lon float8, lat float8, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STRICT STABLE PARALLEL SAFE COST 100 ROWS 100;

CREATE FUNCTION starcat_nearest_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
CREATE FUNCTION starcat_nearest(regclass, float8, float8, float8) RETURNS bigint
  AS 'MODULE_PATHNAME' LANGUAGE c STRICT STABLE PARALLEL SAFE COST 100
  SUPPORT starcat_nearest_support;

-- fG2Ra and the rest, from the list that SQLite's are made of.
CREATE FUNCTION starcat_define_helpers() RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c;
SELECT starcat_define_helpers();
DROP FUNCTION starcat_define_helpers();
