#include "client/archive_file.hpp"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "client/zip.hpp"
#include "common/bytes.hpp"
#include "common/rpc/wire.hpp"
#include "formats/array.hpp"
#include "model/runs/scalars_only.hpp"

namespace firn::client {
namespace {

namespace json = google::protobuf::util;
using Send = ArchiveReader::Send;

constexpr const char* format_name = "firn-archive";
/// Rises whenever an older Firn would misread an archive.
constexpr int format_version = 3;
/// An archive without events has one of these, with scalars/ or without, so that more releases read it.
constexpr int scalars_version = 2, whole_runs_version = 1;
constexpr const char *record_entry = "run.json", *peak_entry = "peak_damage.f32.zst",
                     *final_entry = "final_damage.f32.zst";

std::string json_of(const google::protobuf::Message& message) {
  json::JsonPrintOptions options;
  options.add_whitespace = true;
  options.preserve_proto_field_names = true;
  std::string text;
  if (!json::MessageToJsonString(message, &text, options).ok()) throw std::runtime_error("cannot write JSON");
  return text;
}

void add_maps(ZipWriter& zip, const v1::SubmitRequest& study, v1::ArchiveManifest& manifest) {
  std::map<std::string, v1::Array> arrays;
  for (const v1::FilePage& page : study.files()) arrays[page.path()].MergeFrom(page.array());
  for (const auto& [path, array] : arrays) {
    v1::ArchiveManifest::Map& map = *manifest.add_maps();
    map.set_path(path);
    map.set_entry(fmt::format("maps/{}.f32.zst", manifest.maps_size()));
    *map.mutable_shape() = array.shape();
    zip.add(map.entry(), compress_floats(std::span(array.values().data(), array.values_size())));
  }
}

void send_damage(const std::string& frame, std::string* (v1::RunResult::*add)(), const Send& send) {
  rpc::in_pages(frame, [&](std::string piece) {
    v1::StudyPage page;
    *(page.mutable_run()->mutable_result()->*add)() = std::move(piece);
    send(page);
  });
}

void add_whole_run(ZipWriter& zip, v1::FinishedRun run) {
  const std::string folder = fmt::format("runs/{}/", run.run());
  zip.add(folder + peak_entry, rpc::joined(run.result().peak_damage()));
  zip.add(folder + final_entry, rpc::joined(run.result().final_damage()));
  run.mutable_result()->clear_peak_damage();
  run.mutable_result()->clear_final_damage();
  zip.add(folder + record_entry, json_of(run));
}

// Many runs share an entry, so that all they have in common is compressed away.
class ScalarLines {
 public:
  explicit ScalarLines(ZipWriter& zip) : zip_(zip) {}

  void add(v1::FinishedRun run) {
    v1::RunResult scalars;
    *scalars.mutable_summary() = run.result().summary();
    (*scalars.mutable_summary())[model::scalars_only].set_flag(true);
    *run.mutable_result() = std::move(scalars);
    const Record settings = rpc::from_wire(run.spec().settings());
    if (!lines_.empty() && settings == settings_) run.mutable_spec()->clear_settings();
    settings_ = settings;
    // Sorted keys make every line alike.
    lines_ += nlohmann::json::parse(json_of(run)).dump() + "\n";
    if (lines_.size() > entry_bytes) flush();
  }

  void flush() {
    if (!lines_.empty()) zip_.add(fmt::format("scalars/{}.jsonl", ++entries_), lines_);
    lines_.clear();
  }

 private:
  static constexpr std::size_t entry_bytes = 1 << 22;

  ZipWriter& zip_;
  std::string lines_;
  Record settings_;  // of the last line
  int entries_ = 0;
};

}  // namespace

Exported write_archive(Api& api, const std::string& study, bool scalars, const std::filesystem::path& file) {
  v1::ExportRequest request;
  request.set_study(study);
  request.set_with_maps(!scalars);
  ZipWriter zip(file);
  ScalarLines lines(zip);
  bool has_events = false;
  Exported exported;
  const v1::SubmitRequest whole = fetch_study(api, request, [&](v1::FinishedRun run) {
    ++exported.runs;
    has_events = has_events || (!scalars && !run.result().events().empty());
    if (!scalars && !has_only_scalars(run)) return add_whole_run(zip, std::move(run));
    ++exported.scalars_only;
    lines.add(std::move(run));
  });
  lines.flush();
  v1::ArchiveManifest manifest;
  manifest.set_format(format_name);
  manifest.set_version(has_events                  ? format_version
                       : exported.scalars_only > 0 ? scalars_version
                                                   : whole_runs_version);
  manifest.set_written_by("Firn " FIRN_VERSION);
  manifest.set_runs(static_cast<std::int32_t>(exported.runs));
  add_maps(zip, whole, manifest);
  if (!scalars) {
    // An entry's size comes before it, so the table waits in a file that never gets its name.
    formats::OutputFile table(file);
    write_results(api, request, false, table);
    zip.add_file("results.csv", table.secure());
  }
  zip.add("study.toml", whole.study().source());
  zip.add("study.json", json_of(whole.study()));
  zip.add("manifest.json", json_of(manifest));
  zip.finish();
  return exported;
}

ArchiveReader::ArchiveReader(std::filesystem::path file) : file_(std::move(file)) {
  std::map<std::string, std::string> texts;
  read_zip(
      file_, [](const std::string& name) { return name == "manifest.json" || name == "study.json"; },
      [&](const std::string& name, std::string text) { texts[name] = std::move(text); });
  // A newer manifest may have more fields, and must still get as far as its version.
  json::JsonParseOptions lenient;
  lenient.ignore_unknown_fields = true;
  if (!json::JsonStringToMessage(texts["manifest.json"], &manifest_, lenient).ok() ||
      manifest_.format() != format_name || manifest_.version() < 1)
    throw std::invalid_argument(
        file_.string() + " has no Firn manifest.json; 'firn export NAME --archive FILE' makes an archive");
  if (manifest_.version() > format_version) {
    throw std::invalid_argument(
        fmt::format("{} was written by a newer Firn (format {}; this version reads up to {}); upgrade Firn",
                    file_.string(), manifest_.version(), format_version));
  }
  parse("study.json", texts["study.json"], study_);
}

void ArchiveReader::refuse(const std::string& flaw) const {
  throw std::invalid_argument(file_.string() + " is damaged: " + flaw +
                              ". Nothing was imported; copy or export it again");
}

void ArchiveReader::parse(const std::string& name, const std::string& text,
                          google::protobuf::Message& message) const {
  if (text.empty()) refuse(name + " is missing");
  if (!json::JsonStringToMessage(text, &message).ok()) refuse(name + " is not as its format says");
}

void ArchiveReader::send_maps(const Send& send) const {
  for (const v1::ArchiveManifest::Map& map : manifest_.maps()) {
    std::string frame;
    read_zip(
        file_, [&](const std::string& name) { return name == map.entry(); },
        [&](const std::string&, std::string bytes) { frame = std::move(bytes); });
    double count = 1;
    for (const int size : map.shape()) count *= std::max(0, size);
    v1::Array array;
    *array.mutable_shape() = map.shape();
    try {
      const auto values = decompress_floats(
          frame, static_cast<std::size_t>(std::min<double>(count, formats::most_array_values)));
      array.mutable_values()->Add(values.begin(), values.end());
    } catch (const std::invalid_argument&) {
      refuse(map.entry() + " is missing, or does not fill its shape");
    }
    rpc::in_pages(array, [&](const v1::Array& part) {
      v1::StudyPage page;
      page.mutable_study()->add_files()->set_path(map.path());
      *page.mutable_study()->mutable_files(0)->mutable_array() = part;
      send(page);
    });
  }
}

std::int64_t ArchiveReader::send_whole_runs(const Send& send) const {
  // A file that was unpacked and packed again may have its entries in any order.
  std::map<std::string, std::map<std::string, std::string>> incomplete;
  std::int64_t runs = 0;
  const auto add = [&](const std::filesystem::path& name, std::string bytes) {
    auto& parts = incomplete[name.parent_path()];
    parts[name.filename()] = std::move(bytes);
    if (!parts.contains(record_entry) || !parts.contains(peak_entry) || !parts.contains(final_entry)) return;
    send_damage(parts[peak_entry], &v1::RunResult::add_peak_damage, send);
    send_damage(parts[final_entry], &v1::RunResult::add_final_damage, send);
    v1::StudyPage last;
    parse(name.parent_path() / record_entry, parts[record_entry], *last.mutable_run());
    last.set_ends_run(true);
    send(last);
    incomplete.erase(name.parent_path());
    ++runs;
  };
  read_zip(
      file_, [](const std::string& name) { return name.starts_with("runs/"); }, add);
  return runs;
}

std::int64_t ArchiveReader::send_scalars(const Send& send) const {
  std::int64_t runs = 0;
  const auto add = [&](const std::string& name, const std::string& text) {
    std::istringstream lines(text);
    v1::RunSpec before;
    int number = 0;
    for (std::string line; std::getline(lines, line);) {
      ++number;
      if (line.find_first_not_of(" \r") == std::string::npos) continue;
      v1::StudyPage page;
      parse(fmt::format("line {} of {}", number, name), line, *page.mutable_run());
      v1::RunSpec& spec = *page.mutable_run()->mutable_spec();
      if (spec.settings().empty()) *spec.mutable_settings() = before.settings();
      before = spec;
      page.set_ends_run(true);
      send(page);
      ++runs;
    }
  };
  read_zip(
      file_, [](const std::string& name) { return name.starts_with("scalars/") && name.ends_with(".jsonl"); },
      add);
  return runs;
}

void ArchiveReader::send_pages(const Send& send) const {
  v1::StudyPage first;
  *first.mutable_study()->mutable_study() = study_;
  send(first);
  send_maps(send);
  std::int64_t runs = send_whole_runs(send);
  runs += send_scalars(send);
  if (runs != manifest_.runs())
    refuse(fmt::format("it has {} whole runs where its manifest says {}", runs, manifest_.runs()));
}

}  // namespace firn::client
