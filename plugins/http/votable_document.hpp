// What a service adds to the VOTable that a TableWriter makes.
#pragma once

#include <string>
#include <string_view>

namespace starcat::http {

// One INFO element, on a line. Any text stays text.
std::string info_element(std::string_view name, std::string_view value, std::string_view text = {});
// The INFO by which Cone Search and TAP say OK, OVERFLOW or ERROR.
std::string query_status(std::string_view status, std::string_view text = {});

// Both put elements in the document's one RESOURCE.
void insert_before_table(std::string& document, std::string_view elements);
void insert_after_table(std::string& document, std::string_view elements);

// A whole document round these elements.
std::string votable_of(std::string_view elements);
// That by which VizieR and Cone Search report a fault.
std::string error_votable(std::string_view message);

}  // namespace starcat::http
