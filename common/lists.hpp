#pragma once

#include <optional>
#include <string>
#include <vector>

// Short lists of names or notes.
namespace firn {

bool contains(const std::vector<std::string>& items, const std::string& item);
void add_once(std::vector<std::string>& items, const std::string& item);

/// The items of lists such as "alpha, size".
std::vector<std::string> split_at_commas(const std::vector<std::string>& lists);

/// Of a text such as "0.05, 1 %". None unless it is all shares between 0 and 1.
std::optional<std::vector<double>> shares_in(const std::string& text);

}  // namespace firn
