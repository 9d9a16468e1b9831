#include "formats/vtk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>

#include "formats/output.hpp"
#include "formats/shape.hpp"

namespace firn::formats {
namespace {

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'\t\n\r").find(c) != std::string_view::npos) {
      result += fmt::format("&#{};", static_cast<int>(c));
    } else {
      result += static_cast<unsigned char>(c) < ' ' ? '?' : c;  // XML cannot hold other controls
    }
  }
  return result;
}

std::string opening(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}\" "
      "header_type=\"UInt64\">\n",
      type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

std::string active(const std::vector<PointArray>& arrays, int components, std::string_view role) {
  const auto first = std::ranges::find(arrays, components, &PointArray::components);
  return first == arrays.end() ? "" : fmt::format(" {}=\"{}\"", role, escaped(first->name));
}

}  // namespace

void write_vti(const std::filesystem::path& path, const ImageGrid& grid,
               const std::vector<PointArray>& arrays) {
  const auto [nx, ny, nz] = grid.counts;
  const std::string extent = fmt::format("0 {} 0 {} 0 {}", nx - 1, ny - 1, nz - 1);
  std::string text = opening("ImageData");
  text += fmt::format("  <ImageData WholeExtent=\"{}\" Origin=\"{}\" Spacing=\"{}\">\n", extent,
                      fmt::join(grid.origin, " "), fmt::join(grid.spacing, " "));
  text += fmt::format("    <Piece Extent=\"{}\">\n      <PointData{}{}>\n", extent,
                      active(arrays, 1, "Scalars"), active(arrays, 3, "Vectors"));
  size_t offset = 0;
  for (const PointArray& array : arrays) {
    if (array.components != 1 && array.components != 3)
      throw std::logic_error("a point array needs 1 or 3 components");
    require_shape(std::array{nx, ny, nz, array.components}, array.values.size());
    text += fmt::format(
        "        <DataArray type=\"Float32\" Name=\"{}\" NumberOfComponents=\"{}\" "
        "format=\"appended\" offset=\"{}\"/>\n",
        escaped(array.name), array.components, offset);
    offset += sizeof(uint64_t) + array.values.size_bytes();
  }
  text += "      </PointData>\n    </Piece>\n  </ImageData>\n  <AppendedData encoding=\"raw\">\n_";
  for (const PointArray& array : arrays) {
    const uint64_t size = array.values.size_bytes();
    text.append(reinterpret_cast<const char*>(&size), sizeof size);
    text.append(reinterpret_cast<const char*>(array.values.data()), size);
  }
  text += "\n  </AppendedData>\n</VTKFile>\n";
  write_file(path, text);
}

void write_pvd(const std::filesystem::path& path, const std::vector<Frame>& frames) {
  std::string text = opening("Collection") + "  <Collection>\n";
  for (const Frame& frame : frames) {
    text += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", frame.time,
                        escaped(frame.file));
  }
  write_file(path, text + "  </Collection>\n</VTKFile>\n");
}

}  // namespace firn::formats
