#include "client/map_file.hpp"

#include "formats/csv.hpp"
#include "formats/npy.hpp"

namespace firn::client {

void check_map_file(const std::string& file) {
  const std::string kind = std::filesystem::path(file).extension();
  if (kind != ".csv" && kind != ".npy" && kind != ".vti")
    throw std::invalid_argument("say where to write with --output FILE, ending in .csv, .npy or .vti");
}

void write_map(const std::string& file, const std::vector<int>& shape, const formats::ImageGrid& grid,
               const std::string& name, std::span<const float> values) {
  if (file.ends_with(".csv")) formats::write_map_csv(file, shape, values);
  if (file.ends_with(".npy")) formats::write_npy(file, shape, values);
  if (file.ends_with(".vti")) formats::write_vti(file, grid, {{name, 1, values}});
}

}  // namespace firn::client
