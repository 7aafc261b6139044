// Writes the SQL that makes the helpers, and each catalogue's table and functions.
#include <fmt/format.h>

#include <set>

#include "clients/postgres/definitions.hpp"
#include "clients/postgres/pins.hpp"
#include "clients/sql/common/helpers.hpp"
#include "clients/sql/common/names.hpp"
#include "clients/sql/common/nearest.hpp"
#include "clients/sql/common/searches.hpp"
#include "store/catalog/placement.hpp"

namespace starcat::postgres {
namespace {

using sql::quoted_name;

// Server side. Runs C++ that may `execute`.
template <typename Action>
void with_spi(const Action& action) {
  if (SPI_connect() != SPI_OK_CONNECT) elog(ERROR, "starcat cannot run SQL");
  run_cpp(action);
  SPI_finish();
}

void execute(const std::string& statement) {
  const char* converted = server_string(statement);
  const int status = run_postgres([converted] { return SPI_execute(converted, false, 0); });
  if (status < 0) fail(ErrorCode::internal, "status {} came of running {}", status, statement);
}

void warn(const std::string& message) {
  const char* converted = server_string(message);
  run_postgres([converted] { ereport(WARNING, errmsg_internal("%s", converted)); });
}

std::string quoted_text(const std::string& value) {
  const char* converted = server_string(value);
  return std::string(utf8_of(run_postgres([converted] { return quote_literal_cstr(converted); })));
}

std::string qualified(Oid schema, std::string_view name) {
  const char* schema_name = run_postgres([schema] { return get_namespace_name(schema); });
  return quoted_name(utf8_of(schema_name)) + '.' + quoted_name(name);
}

std::vector<Oid> parameters_of(sql::Signature signature) {
  std::vector<Oid> types(signature.arity(), FLOAT8OID);
  if (signature.has_text) types.front() = TEXTOID;
  return types;
}

// A function, as CREATE and DROP name it. `names` are those of its parameters, as in "ra, dec".
std::string prototype(Oid schema, std::string_view name, const std::vector<Oid>& parameters,
                      std::string_view names = "") {
  std::vector<std::string> declared;
  for (const Oid type : parameters) {
    const std::string_view first = names.substr(0, names.find(", "));
    names.remove_prefix(std::min(first.size() + 2, names.size()));
    const char* type_name = run_postgres([type] { return format_type_be_qualified(type); });
    declared.push_back((first.empty() ? "" : quoted_name(first) + ' ').append(utf8_of(type_name)));
  }
  return fmt::format("{}({})", qualified(schema, name), fmt::join(declared, ", "));
}

bool function_exists(Oid schema, const std::string& name, const std::vector<Oid>& parameters) {
  return run_postgres([&] {
    const oidvector* types = buildoidvector(parameters.data(), static_cast<int>(parameters.size()));
    return SearchSysCacheExists3(PROCNAMEARGSNSP, CStringGetDatum(name.c_str()),
                                 PointerGetDatum(types), ObjectIdGetDatum(schema));
  });
}

Oid type_named(Oid schema, const char* name) {
  return run_postgres([=] {
    return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
                           ObjectIdGetDatum(schema));
  });
}

// The arguments of starcat_search from its frame on.
std::string passed_on(sql::Signature signature) {
  std::string list = signature.has_text ? "$1" : "'icrs'";
  const std::size_t first = signature.has_text ? 2 : 1;
  for (std::size_t i = 0; i < 4; ++i) {
    list += i < signature.numbers ? fmt::format(", ${}", first + i) : ", 0";
  }
  return list;
}

// Makes one catalogue's table and functions, or brings them up to date. What else is in the schema
// stays as it is, and so do the table's grants and the views on it.
class Attachment {
 public:
  Attachment(Oid schema, Oid extension_schema, Origin origin,
             const protocol::CatalogStatus& catalog)
      : schema_(schema),
        extension_schema_(extension_schema),
        origin_(std::move(origin)),
        name_(folded(catalog.name)),
        table_(qualified(schema, name_)),
        columns_(attached_columns(catalog)) {
    origin_.catalog = catalog.name;
  }

  // Why it cannot be made; empty if it can.
  std::string obstacle() const {
    for (const sql::SearchFunction& function : sql::search_functions()) {
      if (function_name(function.suffix).size() > longest_name) {
        return fmt::format("the names of its functions would be over {} bytes", longest_name);
      }
    }
    const Oid existing = table_oid();
    if (OidIsValid(existing) && !origin_of(existing)) {
      return fmt::format("there is already a relation {}", table_);
    }
    return "";
  }

  void make() const {
    const bool is_new = !OidIsValid(table_oid());
    if (is_new) {
      execute(fmt::format("CREATE FOREIGN TABLE {} () SERVER {} OPTIONS ({})", table_, wrapper_name,
                          options("")));
    } else {
      execute(fmt::format("ALTER FOREIGN TABLE {} OPTIONS ({})", table_, options("SET ")));
    }
    const bool is_key_retyped = match_columns() == 0 && !is_new;
    for (const Function& function : functions()) {
      const std::string name = function_name(function.suffix);
      const std::string named = prototype(schema_, name, function.parameters, function.names);
      if (is_key_retyped) execute("DROP FUNCTION IF EXISTS " + named);
      if (!function_exists(schema_, name, function.parameters)) {
        execute(fmt::format("CREATE FUNCTION {} {}", named, function.definition));
      } else if (is_new) {
        warn(fmt::format("there is already a function {}, which is left as it is", named));
      }
    }
  }

 private:
  struct Function {
    std::string_view suffix;
    std::vector<Oid> parameters;
    std::string_view names;  // without them, the server dumps a body that it cannot restore
    std::string definition;
  };

  std::string function_name(std::string_view suffix) const { return 'f' + name_ + folded(suffix); }

  Oid table_oid() const {
    return run_postgres([this] { return get_relname_relid(name_.c_str(), schema_); });
  }

  std::string options(std::string_view verb) const {
    std::vector<std::string> all;
    for (const auto& [name, value] : origin_options) {
      all.push_back(fmt::format("{}{} {}", verb, quoted_name(name), quoted_text(origin_.*value)));
    }
    return fmt::format("{}", fmt::join(all, ", "));
  }

  // Keeps the table's columns up to the first that differs, and returns how many those are.
  std::size_t match_columns() const {
    const TupleDescData* present = run_postgres([table = table_oid()] {
      Relation relation = table_open(table, AccessShareLock);
      TupleDesc copy = CreateTupleDescCopy(RelationGetDescr(relation));
      table_close(relation, NoLock);
      return copy;
    });
    std::vector<std::string> changes;
    std::size_t kept = 0;
    for (int i = 0; i < present->natts; ++i) {
      const FormData_pg_attribute& attribute = *TupleDescAttr(present, i);
      if (attribute.attisdropped) continue;
      if (changes.empty() && kept < columns_.size() && describes(attribute, columns_[kept])) {
        ++kept;
      } else {
        changes.push_back("DROP COLUMN " + quoted_name(utf8_of(NameStr(attribute.attname))));
      }
    }
    for (const sql::TableColumn& column : std::span(columns_).subspan(kept)) {
      changes.push_back(fmt::format("ADD COLUMN {} {}", quoted_name(column.sql_name),
                                    sql_type(column.info.type).name));
    }
    if (!changes.empty()) {
      execute(fmt::format("ALTER FOREIGN TABLE {} {}", table_, fmt::join(changes, ", ")));
    }
    return kept;
  }

  // Their bodies are parsed once, so they follow the table through a renaming or a dump, and go
  // with it. They are not STRICT, which would keep the planner from putting the body in a call's
  // place.
  std::vector<Function> functions() const {
    constexpr std::string_view traits = "LANGUAGE sql STABLE PARALLEL SAFE";
    const std::string table = quoted_text(table_) + "::pg_catalog.regclass";
    const std::string_view key = sql_type(columns_.front().info.type).name;
    std::vector<Function> all;
    all.push_back({sql::nearest_suffix,
                   {FLOAT8OID, FLOAT8OID, type_named(extension_schema_, "starcat_arcmin")},
                   "ra, dec, radius",
                   fmt::format("RETURNS {0} {1} COST 100 RETURN {2}({3}, $1, $2, $3)::{0}", key,
                               traits, qualified(extension_schema_, "starcat_nearest"), table)});
    for (const sql::SearchFunction& function : sql::search_functions()) {
      const bool has_distance = function.has_distance();
      all.push_back(
          {function.suffix, parameters_of(function.signature), function.parameters,
           fmt::format("RETURNS TABLE (objid {0}, lon double precision, lat double precision{1}) "
                       "{2} ROWS 100 BEGIN ATOMIC "
                       "SELECT s.objid::{0}, s.lon, s.lat{3} FROM {4}({5}, '{6}', {7}) s; END",
                       key, has_distance ? ", distance double precision" : "", traits,
                       has_distance ? ", s.distance" : "",
                       qualified(extension_schema_, "starcat_search"), table, function.suffix,
                       passed_on(function.signature))});
    }
    return all;
  }

  Oid schema_, extension_schema_;
  Origin origin_;
  std::string name_, table_;  // the second as SQL writes it
  std::vector<sql::TableColumn> columns_;
};

int attach_all(Oid schema, Oid extension_schema, const Origin& origin) {
  std::set<std::string> names;
  int count = 0;
  for (const protocol::CatalogStatus& catalog : catalogs_at(origin)) {
    check_catalog_name(catalog.name);
    const Attachment attachment(schema, extension_schema, origin, catalog);
    std::string obstacle = catalog.columns.empty() ? catalog.problem : attachment.obstacle();
    if (!names.insert(folded(catalog.name)).second) {
      obstacle = "its name differs from another's only in case";
    }
    if (obstacle.empty()) {
      attachment.make();
      ++count;
    } else {
      warn(fmt::format("catalogue '{}' is left out: {}", catalog.name, obstacle));
    }
  }
  return count;
}

}  // namespace

// starcat_attach(source, timeout_s, server_key, client_key_file)
Datum attach(FunctionCallInfo fcinfo) {
  if (!superuser()) {
    ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
            errmsg("only a superuser may call starcat_attach"));
  }
  const Oid schema = RangeVarGetCreationNamespace(makeRangeVar(nullptr, pstrdup("catalog"), -1));
  const Oid extension_schema = get_func_namespace(fcinfo->flinfo->fn_oid);
  int count = 0;
  with_spi([&] {
    const auto text_at = [&](int index) { return std::string(utf8_of(PG_GETARG_DATUM(index))); };
    count = attach_all(schema, extension_schema,
                       {.source = text_at(0),
                        .timeout_s = fmt::format("{}", PG_GETARG_FLOAT8(1)),
                        .server_key = text_at(2),
                        .client_key_file = text_at(3)});
  });
  forget_pins();
  PG_RETURN_INT32(count);
}

Datum define_helpers(FunctionCallInfo fcinfo) {
  const Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
  with_spi([schema] {
    for (const sql::Helper& one : sql::helpers()) {
      const bool gives_text = std::holds_alternative<sql::TextFormula>(one.formula);
      execute(
          fmt::format("CREATE FUNCTION {} RETURNS {} AS 'starcat', 'starcat_helper' "
                      "LANGUAGE c STRICT {} PARALLEL SAFE",
                      prototype(schema, folded(one.name), parameters_of(one.signature)),
                      sql_type(gives_text ? ColumnType::text : ColumnType::float64).name,
                      one.is_pure ? "IMMUTABLE" : "STABLE"));
    }
  });
  PG_RETURN_VOID();
}

}  // namespace starcat::postgres
