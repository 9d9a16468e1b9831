#include "model/solver/engine/opencl/family.hpp"

#include <map>
#include <set>
#include <sstream>

namespace firn::model::opencl {
namespace {

constexpr const char* kernel_files =
#include "kernels.inc"
    ;

bool points_forwards(const std::array<int, 3>& offset) {
  return std::tuple(offset[1], offset[2], offset[0]) > std::tuple(0, 0, 0);
}

std::array<int, 3> opposite(const std::array<int, 3>& offset) { return {-offset[0], -offset[1], -offset[2]}; }

// Numbers are exact in it, whatever the process's locale.
std::ostringstream code_stream() {
  std::ostringstream code;
  code.imbue(std::locale::classic());
  code << std::hexfloat;
  return code;
}

}  // namespace

Family::Family(const Stencil& stencil, int dimensions) : stencil_(stencil), dimensions_(dimensions) {
  std::map<std::pair<int, int>, int> heights;  // by z and x, in which order they lie in memory
  for (const Bond& bond : stencil.bonds) {
    for (const auto& [x, y, z] : {bond.offset, opposite(bond.offset)})
      heights[{z, x}] = std::max(heights[{z, x}], std::abs(y));
  }
  const auto end_word = [this] { bits_.resize((bits_.size() + 31) / 32 * 32); };
  for (const auto& [place, height] : heights) {
    if (bits_.size() % 32 + 2 * height + 1 > 32) end_word();
    columns_.push_back({place.second, place.first, height, static_cast<int>(bits_.size())});
    for (int y = -height; y <= height; ++y) {
      const std::array offset{place.second, y, place.first};
      bits_.push_back({offset, points_forwards(offset) ? static_cast<int>(stencil.index_of(offset)) : -1});
    }
  }
  end_word();
}

std::string Family::source(Precision precision) const {
  const bool is_double = precision == Precision::double_precision;
  std::ostringstream columns = code_stream(), firsts = code_stream(), terms = code_stream(),
                     numbers = code_stream(), code = code_stream();
  std::set<int> heights;
  int first_term = 0;
  for (std::size_t c = 0; c < columns_.size(); ++c) {
    const auto [x, z, height, first_bit] = columns_[c];
    heights.insert(height);
    if (first_bit % 32 == 0) firsts << c << ",";
    columns << "{" << x << "," << z << "," << height << "," << first_bit % 32 << "," << first_term << "},";
    first_term += height + 1;
    for (int y = -height; y <= height; ++y) {
      const std::array offset{x, y, z};
      // A node is no neighbour of its own, so any bond can stand in there.
      const int number = offset == std::array{0, 0, 0} ? 0
                         : points_forwards(offset)     ? static_cast<int>(stencil_.index_of(offset))
                                                   : ~static_cast<int>(stencil_.index_of(opposite(offset)));
      numbers << number << (y == height ? ",0," : ",");
      if (y < 0) continue;
      const Bond& bond = stencil_.bonds[number < 0 ? ~number : number];
      const double inverse_weight = 2 * bond.length / bond.weight;
      terms << "{";
      for (const double value :
           {1.0 / std::max(1, x * x + y * y + z * z), inverse_weight, std::sqrt(inverse_weight)})
        terms << value << (is_double ? "," : "f,");
      terms << "},";
    }
  }
  code << (is_double ? "#pragma OPENCL EXTENSION cl_khr_fp64 : enable\n#define DOUBLE_PRECISION\n"
                       "typedef double Real; typedef double4 Real4;\n"
                     : "typedef float Real; typedef float4 Real4;\n")
       << "#define DIMENSIONS " << dimensions_ << "\n#define WORDS " << words()
       << "\n#define EACH_HEIGHT(DO)";
  for (const int height : heights) code << " DO(" << height << ")";
  code << "\nconstant struct Column { int x, z, height, shift, first_term; } columns[] = {" << columns.str()
       << "};\nconstant int first_columns[] = {" << firsts.str() << columns_.size()
       << "};\nconstant struct Term { Real inverse_length_squared, inverse_weight, its_root; } terms[] = {"
       << terms.str()
       << "};\n// From twice a column's first term on: each bond's number, complemented if it points "
          "backwards.\n"
          "constant short bond_numbers[] = {"
       << numbers.str() << "};\nconstant uint forward_bits[] = {";
  for (int word = 0; word < words(); ++word) {
    std::uint32_t forwards = 0;
    for (int bit = 0; bit < 32; ++bit) forwards |= bits_[32 * word + bit].bond >= 0 ? 1U << bit : 0;
    code << forwards << "U,";
  }
  code << "};\n" << kernel_files;
  return code.str();
}

}  // namespace firn::model::opencl
