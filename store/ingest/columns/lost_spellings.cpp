#include "store/ingest/columns/lost_spellings.hpp"

#include "store/ingest/columns/cells.hpp"

namespace starcat::ingest {

void LostSpellings::see(const std::string& name, const Column& values) {
  if (is_integer(values.type()) || !has_values(values)) return;
  record(name, {.reals = is_real(values.type()), .text = !is_real(values.type())});
}

void LostSpellings::need_text(const std::string& name) { record(name, {.text = true}); }

void LostSpellings::record(const std::string& name, Seen now) {
  Seen& seen = seen_[name];
  if (seen.reals && seen.text) return;
  seen = {seen.reals || now.reals, seen.text || now.text};
  if (seen.reals && seen.text) lost_.push_back(name);
}

}  // namespace starcat::ingest
