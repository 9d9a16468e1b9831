#include "client/archive_file.hpp"
#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "client/destination.hpp"
#include "client/exports.hpp"
#include "common/format.hpp"
#include "common/shell.hpp"
#include "formats/output.hpp"
#include "model/runs/scalars_only.hpp"

namespace firn::client {
namespace {

struct ExportArguments {
  std::string study, archive;
  std::vector<std::string> where;
  Folder folder;
  MapFormats maps;
  bool scalars = false;
};

void note_scalars(const Common& common, const Exported& exported) {
  if (exported.scalars_only == 0) return;
  say("note: there are only scalars for " + counted(exported.scalars_only, "run") + ": " +
          std::string(model::scalars_only_mend),
      common.format());
}

int export_archive(const Common& common, const ExportArguments& arguments) {
  if (!arguments.where.empty() || !arguments.folder.path.empty() || arguments.maps.npy || arguments.maps.vtk)
    throw std::invalid_argument("an archive holds the whole study; drop --where, --output, --npy and --vtk");
  const std::filesystem::path file = arguments.archive;
  folder_of(file);
  if (exists(file) && !arguments.folder.overwrite)
    throw std::invalid_argument(file.string() + " exists already; name a new file, or give --overwrite");
  Session session(common);
  const v1::StudyStatus status = session.api().status(arguments.study).studies(0);
  const Exported exported = write_archive(session.api(), arguments.study, arguments.scalars, file);
  say("Wrote " + file.string() + " (" + memory_text(static_cast<double>(file_size(file))) + ") with " +
          (arguments.scalars ? "the scalars of " : "") + counted(exported.runs, "run") +
          "; 'firn import' reads it",
      common.format());
  if (!arguments.scalars) note_scalars(common, exported);
  if (status.done() < status.runs())
    say("note: the study has " + counted(status.runs() - status.done(), "run") + " without a result",
        common.format());
  return 0;
}

int export_study(const Common& common, const ExportArguments& arguments) {
  if (arguments.study.empty()) throw std::invalid_argument("name a study; 'firn status' lists them");
  if (!arguments.archive.empty()) return export_archive(common, arguments);
  if (arguments.scalars) throw std::invalid_argument("--scalars is a kind of archive; add --archive FILE");
  v1::ExportRequest request;
  request.set_study(arguments.study);
  request.mutable_where()->Add(arguments.where.begin(), arguments.where.end());
  Session session(common);
  session.api().status(arguments.study);  // so that a misspelt name makes no directory
  const std::filesystem::path folder =
      arguments.folder.make(formats::safe_file_name(arguments.study) + "-export");
  const Exported exported = write_tables_and_maps(session.api(), request, arguments.maps, folder);
  const bool maps = arguments.maps.npy || arguments.maps.vtk;
  say("Wrote " + counted(exported.runs, "finished run") + " to " + folder.string() +
          ": results.csv, summary.csv, curves.csv, events.csv" +
          (maps ? " and maps/" : "; --npy or --vtk adds their maps"),
      common.format());
  note_scalars(common, exported);
  for (const auto& [note, runs] : exported.stress_notes)
    say("note: for " + counted(runs, "run") + ", " + note, common.format());
  return 0;
}

struct ImportArguments {
  std::string file, name;
  bool keep_stored = false;
};

int import_study(const Common& common, const ImportArguments& arguments) {
  const ArchiveReader archive(arguments.file);
  const v1::Imported imported =
      Session(common, Session::IfMissing::create).api().import_study([&](const auto& send) {
        v1::ImportPage page;
        archive.send_pages([&](const v1::StudyPage& part) {
          *page.mutable_page() = part;
          send(page);
        });
        page.Clear();
        page.mutable_order()->set_name(arguments.name);
        page.mutable_order()->set_keep_stored(arguments.keep_stored);
        send(page);
      });
  const auto number = [](std::int64_t count) { return Value(static_cast<double>(count)); };
  if (common.format() != Format::table) {
    print({{"name", imported.name()},
           {"added", number(imported.added())},
           {"present", number(imported.present())},
           {"kept", number(imported.kept())},
           {"unfinished", number(imported.unfinished())}},
          common.format());
  }
  say("Imported '" + imported.name() + "': " + counted(imported.added(), "new run") + ", and " +
          std::to_string(imported.present()) + " that the store had",
      common.format());
  if (imported.kept() > 0)
    say("note: for " + counted(imported.kept(), "run") + " the store had a different result, and kept it",
        common.format());
  if (imported.unfinished() > 0) {
    say("note: " + counted(imported.unfinished(), "run") + " had no result; 'firn retry " +
            shell_word(imported.name()) + "' queues them, and so does 'firn run' with the study's file",
        common.format());
  }
  for (const std::string& note : imported.notes()) say("note: " + note, common.format());
  return 0;
}

}  // namespace

void add_export_and_import(Command firn, const Common& common) {
  Command out = firn.subcommand(
      "export", "Write a study's tables, curves and maps for other programs, or as one archive");
  auto& exported = out.keep<ExportArguments>();
  out.option("study", &exported.study, "The study's name").value_name("NAME").required();
  exported.folder.declare(out, "NAME-export");
  declare_where(out, &exported.where);
  out.flag("--npy", &exported.maps.npy,
           "Also each run's damage, material and elastic stress, as NumPy arrays");
  out.flag("--vtk", &exported.maps.vtk, "The same as VTK images, for ParaView");
  out.flag("--no-stress", &exported.maps.without_stress,
           "Leave out the stress and strain, which take a solve for each run");
  out.option("--archive", &exported.archive,
             "Instead, one ZIP file with everything, which 'firn import' reads")
      .value_name("FILE");
  out.flag("--scalars", &exported.scalars,
           "Leave the curves and damage out of the archive, which makes it small enough for git");
  out.action([&] { return export_study(common, exported); });

  Command in = firn.subcommand("import",
                               "Add an archived study and its results to the store; on a server, for admins");
  auto& imported = in.keep<ImportArguments>();
  in.option("file", &imported.file, "From 'firn export NAME --archive FILE'").value_name("FILE").required();
  in.option("--as", &imported.name, "Another name for the study").value_name("NAME");
  in.flag("--keep-stored", &imported.keep_stored,
          "Where the store has a different result, keep it and import the rest");
  in.action([&] { return import_study(common, imported); });
}

}  // namespace firn::client
