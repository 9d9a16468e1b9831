#include "server/sweep/files.hpp"

#include <algorithm>

#include "server/sweep/axes.hpp"

namespace firn::sweep {
namespace {

storage::Array as_array(const field::Map& map) {
  std::vector<int> shape{map.counts[1], map.counts[0]};
  if (map.counts[2] > 1) shape.insert(shape.begin(), map.counts[2]);
  return {shape, map.values};
}

}  // namespace

field::Map checked_map(const v1::Array& array) {
  double count = 1;
  for (const int size : array.shape()) count *= std::max(0, size);
  if (array.shape().empty() || array.shape_size() > 3 || count != array.values_size()) {
    throw std::invalid_argument("the array's values do not fill its shape");
  }
  field::Map map = model::make_map({array.shape().begin(), array.shape().end()},
                                   {array.values().begin(), array.values().end()});
  field::check(map);
  return map;
}

Files::Files(const v1::SubmitRequest& request) {
  std::map<std::string, v1::Array> arrays;
  for (const v1::FilePage& page : request.files()) arrays[page.path()].MergeFrom(page.array());
  for (const auto& file : arrays) {
    auto map =
        std::make_shared<const field::Map>(at_origin(file.first, [&] { return checked_map(file.second); }));
    const std::string& name = digests_[file.first] = as_array(*map).digest();
    maps_[name] = std::move(map);
  }
}

const std::string& Files::digest(const std::string& path) const {
  const auto found = digests_.find(path);
  if (found == digests_.end())
    throw std::invalid_argument("the file '" + path + "' was not sent with the study");
  return found->second;
}

model::MapSource Files::by_path() const {
  return [this](const std::string& path) { return maps_.at(digest(path)); };
}

model::MapSource Files::by_digest() const {
  return [this](const std::string& name) { return maps_.at(name); };
}

storage::Array Files::array(const std::string& digest) const { return as_array(*maps_.at(digest)); }

}  // namespace firn::sweep
