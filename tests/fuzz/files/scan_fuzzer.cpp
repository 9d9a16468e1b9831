#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <cstdint>

#include "formats/scan/headers.hpp"
#include "formats/scan/tiff.hpp"
#include "formats/scan/tiff_description.hpp"
#include "formats/shape.hpp"
#include "tests/fuzz/files/support.hpp"

namespace firn::formats {
namespace {

// The readers take a path.
std::string file_with(std::string_view bytes) {
  static const int file = memfd_create("scan", 0);
  require(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(file);
}

bool read_through(const Volume& volume) {
  constexpr size_t most_voxels = 1 << 18;
  for (const int count : volume.counts) require(count >= 1 && count <= longest_scan_side);
  if (count_values(volume.counts) > most_voxels) return false;
  int slices = 0;
  for_each_slice(volume, {{}, volume.counts}, [&](int z, std::span<const float> levels) {
    require(z == slices++ && levels.size() * volume.counts[2] == count_values(volume.counts));
    for (const float level : levels) require(std::isfinite(level));
  });
  require(slices == volume.counts[2]);
  return true;
}

}  // namespace
}  // namespace firn::formats

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace firn::formats;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string path = file_with(bytes);
  for (const auto parse : {parse_nrrd, parse_metaimage}) {
    auto layout = unless_refused([&] { return parse(bytes, "fuzz"); });
    if (!layout) continue;
    // A name that the fuzzer made up must not be opened.
    layout->data_file.clear();
    unless_refused([&] { return read_through(open_raw(path, *layout)); });
  }
  const size_t colon = std::min(size, bytes.find(':'));
  const ReadOptions given{.shape = std::string(bytes.substr(0, colon)),
                          .type = std::string(bytes.substr(std::min(size, colon + 1)))};
  unless_refused([&] { return read_through(open_raw(path, given_layout(path, given))); });
  unless_refused([&] { return parse_tiff_description(bytes, {2, 2}, "fuzz"); });
  if (is_tiff(bytes)) unless_refused([&] { return read_through(open_tiff(path, {})); });
  return 0;
}
