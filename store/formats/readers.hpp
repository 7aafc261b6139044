// The readers behind open_table, one file each. `is_` functions are shown a file's first lines.
#pragma once

#include "store/formats/decoding/text.hpp"
#include "store/formats/reader.hpp"

namespace starcat::formats {

using Reader = std::unique_ptr<TableReader>;

Reader open_fits(ByteStream stream, const ReadOptions& options);

Reader open_workbook(ByteStream stream, const ReadOptions& options);

// Other programs' star databases. These `is_` functions only peek.
bool is_astap(ByteStream& stream);
Reader open_astap(ByteStream stream, const ReadOptions& options);
bool is_siril(ByteStream& stream);
Reader open_siril(ByteStream stream, const ReadOptions& options);
bool is_ucac4(ByteStream& stream);
Reader open_ucac4(ByteStream stream, const ReadOptions& options);

bool is_votable(std::string_view start);
Reader open_votable(Text text, const ReadOptions& options);

bool is_ecsv(std::string_view start);
Reader open_ecsv(Text text, const ReadOptions& options);

bool is_ipac(std::string_view start);
Reader open_ipac(Text text, const ReadOptions& options);

// A journal's machine-readable table: a CDS description with the rows beneath it.
bool is_described(std::string_view start);
Reader open_described(Text text, const ReadOptions& options);
// The layout that a ReadMe gives a file: the ReadMe of `options`, else one beside the file.
// What it says of the columns goes to `header`.
struct TextFormat;
std::optional<TextFormat> format_from_readme(const std::filesystem::path& file,
                                             const ReadOptions& options, TableHeader& header);

bool is_simbad(std::string_view start);
Reader open_simbad(Text text, const ReadOptions& options);

bool is_horizons(std::string_view start);
Reader open_horizons(Text text, const ReadOptions& options);

bool is_starlist(std::string_view start);
Reader open_starlist(Text text, const ReadOptions& options);

// Takes any text that the others do not.
Reader open_delimited(Text text, const ReadOptions& options);
// The same for text that was made out of something else, whose format and notes `origin` gives.
Reader open_delimited(Text text, const ReadOptions& options, std::optional<char> separator,
                      const TableHeader& origin);

}  // namespace starcat::formats
