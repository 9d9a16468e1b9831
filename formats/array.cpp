#include "formats/array.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/message.hpp"
#include "formats/npy.hpp"
#include "formats/png.hpp"
#include "formats/points.hpp"
#include "formats/scan/volume.hpp"
#include "formats/text.hpp"
#include "formats/text_array.hpp"

namespace firn::formats {
namespace {

void check_values(const Array& array, Content content, std::string_view name) {
  const auto bad =
      std::ranges::find_if(array.values, [&](double value) { return !is_allowed(value, content); });
  if (bad == array.values.end()) return;
  std::vector<size_t> index(array.shape.size());
  size_t rest = bad - array.values.begin();
  for (size_t axis = index.size(); axis-- > 0; rest /= array.shape[axis])
    index[axis] = rest % array.shape[axis];
  refuse(name, "the value at index [{}] is {}; {}", fmt::join(index, ", "), *bad, advice(content));
}

}  // namespace

Array parse_map(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  if (is_png(bytes)) return parse_png(bytes, name, options.as_labels);
  Array array = is_npy(bytes) ? as_picture(parse_npy(bytes, name), {}, name, options)
                              : parse_text_array(bytes, name, options, Content::map);
  if (array.shape.size() != 2 && array.shape.size() != 3) {
    refuse(name, "the array has the shape ({}), but a map has 2 or 3 dimensions; reshape it",
           fmt::join(array.shape, ", "));
  }
  check_values(array, Content::map, name);
  return array;
}

std::vector<double> parse_samples(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  if (!is_npy(bytes)) return parse_text_array(bytes, name, options, Content::samples).values;
  Array array = parse_npy(bytes, name);
  if (std::ranges::count_if(array.shape, [](int count) { return count > 1; }) > 1) {
    refuse(name, "the array has the shape ({}), but samples have one dimension; save array.ravel()",
           fmt::join(array.shape, ", "));
  }
  check_values(array, Content::samples, name);
  return std::move(array.values);
}

Array read_map(const std::filesystem::path& path, const ReadOptions& options) {
  if (!is_scan(path, options)) return parse_map(read_bytes(path), path.string(), options);
  Array array = as_map(open_volume(path, options), options);
  check_values(array, Content::map, path.string());
  return array;
}

std::vector<double> read_samples(const std::filesystem::path& path, const ReadOptions& options) {
  return parse_samples(read_bytes(path), path.string(), options);
}

}  // namespace firn::formats
