#!/usr/bin/env python3
"""Writes the C++ that carries each table of starcat.fbs to and from the struct of the same name.

A field goes to the member of its own name, so a new option is written in the schema and in its
struct, and nowhere else. If either has one that the other lacks, the result does not compile.

Usage: generate_fields.py SCHEMA > HEADER
"""

import re
import sys
from pathlib import Path

# These have no struct of their own, or hide its members. encode.cpp and decode.cpp deal with them.
BY_HAND = {"Column", "NamedInstrument", "PatrolShape", "Request", "Reply"}
RENAMED = {("Stars", "columns"): "table", ("Probe", "is_required"): "required",
           ("ProbeReport", "is_required"): "required"}


def declarations(schema: str, kind: str) -> dict[str, str]:
    return dict(re.findall(rf"\b{kind} (\w+)[^{{]*{{(.*?)}}", schema, re.DOTALL))


def in_words(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", name).lower()


def member(table: str, field: str) -> str:
    name = RENAMED.get((table, field), field)
    return f"{name}(ours)" if name.endswith("_deg") else f"ours.{name}"


def angle_accessor(field: str) -> str:
    """An Angle knows its unit, so its name may leave out the _deg."""
    return f"""auto& {field}(auto& ours) {{
  if constexpr (requires {{ ours.{field}; }}) return ours.{field};
  else return ours.{field.removesuffix("_deg")};
}}"""


def union_members(name: str, body: str) -> str:
    tables = ", ".join(f"wire::{table}" for table in re.findall(r"\w+", body))
    return f"""template <> struct Members<wire::{name}> {{
  using Tables = std::tuple<{tables}>;
  static constexpr std::string_view name = "{in_words(name)}";
}};"""


def table_fields(table: str, body: str, enums: set[str], unions: set[str]) -> str:
    fields = re.findall(r"(\w+): (\[?\w+)", body)
    written, read = ["out.builder()"], []
    for field, kind in fields:
        ours = member(table, field)
        if kind in unions:
            written += [f"out.template tag<wire::{kind}>({ours})", f"out.member({ours})"]
            read.append(f"in.member(theirs.{field}_type(), theirs.{field}(), {ours});")
        elif kind in enums:
            written.append(f"static_cast<wire::{kind}>({ours})")
            read.append(f'in.enumerator(theirs.{field}(), {ours}, "{in_words(kind)}");')
        else:
            written.append(f"out.put({ours})")
            read.append(f'in.get(theirs.{field}(), {ours}, "{field}");')
    names = ", ".join(f"has_{field}" for field, _ in fields)
    count = f"auto& [{names}] = ours;" if fields else f"static_assert(std::is_empty_v<{table}>);"
    arguments, statements = ",\n        ".join(written), "\n    ".join(read)
    return f"""template <> struct Fields<{table}> {{
  using Table = wire::{table};
  static auto write(auto& out, const {table}& ours) {{
    {count}  // the struct and the table must have as many fields
    return wire::Create{table}({arguments});
  }}
  static void read(auto& in, const Table& theirs, {table}& ours) {{
    {statements}
  }}
}};"""


def main() -> None:
    schema = re.sub(r"//.*", "", Path(sys.argv[1]).read_text("utf-8"))
    enums, unions = declarations(schema, "enum"), declarations(schema, "union")
    print("// Made from starcat.fbs by generate_fields.py.",
          "#pragma once\n#pragma GCC system_header",
          "namespace starcat::protocol::generated {",
          "template <typename Ours> struct Fields;",
          "template <typename Union> struct Members;",
          *map(angle_accessor, sorted(set(re.findall(r"(\w+_deg):", schema)))),
          *(union_members(name, body) for name, body in unions.items()),
          *(table_fields(name, body, set(enums), set(unions))
            for name, body in declarations(schema, "table").items() if name not in BY_HAND),
          "}", sep="\n\n")


if __name__ == "__main__":
    main()
