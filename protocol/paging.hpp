// Whole answers from any Responder, however many requests they take. Each keeps to the
// generation of its first page, so it throws `replaced` rather than mix two. Any other Failure is
// thrown too.
#pragma once

#include <functional>

#include "protocol/message.hpp"

namespace starcat::protocol {

// Called at least once, so an empty answer still shows its columns. It may take the page's table.
// A note appears only in the first page that has it.
using PageSink = std::function<void(Stars& page)>;

// How many targets, ids or rows go in one request. It is halved until the daemon takes them all.
inline constexpr std::size_t default_chunk = 100'000;

void for_each_page(Responder& responder, Search search, const PageSink& sink);
// The `target` column indexes the whole of the request's arrays.
void for_each_page(Responder& responder, const Crossmatch& match, const PageSink& sink,
                   std::size_t chunk = default_chunk);
void for_each_page(Responder& responder, const Get& get, const PageSink& sink,
                   std::size_t chunk = default_chunk);

// The same pages, joined. These start again, twice at most, if the catalogue is replaced.
Stars ask_all(Responder& responder, const Search& search);
Stars ask_all(Responder& responder, const Crossmatch& match, std::size_t chunk = default_chunk);
Stars ask_all(Responder& responder, const Get& get, std::size_t chunk = default_chunk);
Stars ask_all(Responder& responder, const Resolve& resolve, std::size_t chunk = default_chunk);

}  // namespace starcat::protocol
