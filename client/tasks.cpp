#include "client/tasks.hpp"

#include "model/runs/catalogue.hpp"
#include "model/runs/node_arrays.hpp"

namespace firn::client {

v1::Task task_for(Api& api, const v1::RunSpec& spec, v1::Task earlier) {
  v1::Task task;
  *task.mutable_spec() = spec;
  for (const auto& [name, value] : spec.settings()) {
    const std::string& digest = value.text();
    if (model::file_parameter(name) == nullptr || task.arrays().contains(digest)) continue;
    (*task.mutable_arrays())[digest] = earlier.arrays().contains(digest)
                                           ? std::move(earlier.mutable_arrays()->at(digest))
                                           : api.array(digest);
  }
  return task;
}

std::vector<formats::PointArray> value_arrays(const v1::Frame& frame) {
  std::vector<formats::PointArray> arrays;
  for (const model::NodeArray& array : model::node_arrays()) {
    const std::string& name = array.column.name;
    if (array.property || !frame.fields().contains(name)) continue;
    const auto& values = frame.fields().at(name).values();
    arrays.push_back({name, 1, std::span(values.data(), values.size())});
  }
  return arrays;
}

formats::ImageGrid grid_of(const v1::RunSpec& spec) {
  const auto number = [&](const char* name) { return spec.settings().at(name).number(); };
  const double spacing = number("horizon") / number("m");
  return {{static_cast<int>(number("columns")), static_cast<int>(number("rows")),
           static_cast<int>(number("layers"))},
          {spacing, spacing, spacing},
          {spacing / 2, spacing / 2, number("dimensions") == 3 ? spacing / 2 : 0}};
}

}  // namespace firn::client
