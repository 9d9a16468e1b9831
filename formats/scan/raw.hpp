#pragma once

// Internal: voxels that follow each other in a file, with x running fastest.

#include <cstdint>

#include "formats/number_type.hpp"
#include "formats/scan/volume.hpp"
#include "formats/unpack.hpp"

namespace firn::formats {

struct RawLayout {
  std::array<int, 3> counts{1, 1, 1};
  NumberType type;
  Spacing spacing;
  std::string data_file;       ///< Relative to the header; empty if the header's own file has the data.
  uint64_t start = 0;          ///< The bytes before the data.
  int skipped_lines = 0;       ///< After those.
  uint64_t skipped_bytes = 0;  ///< After those, and counted once they are unpacked.
  bool ends_the_file = false;  ///< The data are the file's last bytes, wherever that makes them start.
  bool may_go_on = false;      ///< Other bytes may follow them.
  bool compressed = false;     ///< By zlib or gzip.
  bool fortran_order = false;  ///< z runs fastest, and x slowest.
  Calibration calibration;
};

/// `path` is the file that gave the layout.
Volume open_raw(const std::filesystem::path& path, const RawLayout& layout);
/// The same for the file with the data.
Volume open_raw(const SeekableFile& data, const RawLayout& layout);

}  // namespace firn::formats
