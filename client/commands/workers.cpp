#include <algorithm>

#include "client/commands/commands.hpp"

namespace firn::client {
namespace {

// They come last.
void drop_unused_device_columns(v1::Table& table) {
  const auto first = static_cast<int>(std::ranges::find(table.columns(), "device", &v1::Column::name) -
                                      table.columns().begin());
  const int count = table.columns_size() - first;
  if (count == 0 ||
      std::ranges::any_of(table.rows(), [&](const v1::Row& row) { return row.cells(first).has_text(); }))
    return;
  table.mutable_columns()->DeleteSubrange(first, count);
  for (v1::Row& row : *table.mutable_rows()) row.mutable_cells()->DeleteSubrange(first, count);
}

}  // namespace

void add_workers(Command firn, const Common& common) {
  firn.subcommand("workers", "List the connected workers").action([&] {
    v1::Table table = Session(common).api().workers();
    if (common.format() == Format::table) drop_unused_device_columns(table);
    print(table, common.format());
    return 0;
  });
}

}  // namespace firn::client
