#include "clients/cli/options/position.hpp"

#include "clients/cli/output/messages.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {

Position read_position(std::span<const std::string> words, const protocol::View& view,
                       protocol::Responder& responder) {
  if (words.size() == 2) {
    try {
      return {parse_longitude_in(view.frame, words[0]).degrees(),
              parse_latitude(words[1]).degrees()};
    } catch (const Error& error) {
      if (words[0].empty() || std::isalpha(words[0].front() & 0xFF) == 0) throw;
      fail(error.code(), "{}; quote a name that has blanks in it", error.what());
    }
  }
  const auto found = responder.ask<protocol::Stars>(protocol::Resolve{view, {words.front()}});
  tell_each(found.notes);
  return {found.table.at("lon").real(0), found.table.at("lat").real(0)};
}

}  // namespace starcat::cli
