#include <sqlite3.h>
#include <unistd.h>

#include "data/sqlite_reader.hpp"
#include "harness.hpp"

// SQLite has fuzzers of its own for damaged files, so the input is the values of a sound one: a text, a blob and a
// view.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haply;
  return fuzz::try_input(data, size, [](unsigned way, const std::string& bytes) {
    const std::filesystem::path path =
        std::filesystem::temp_directory_path() / ("haply-fuzz-" + std::to_string(getpid()));
    sqlite3* database = nullptr;
    sqlite3_open(path.c_str(), &database);
    const std::string setup = std::string("PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF; PRAGMA encoding = ") +
                              (way % 2 == 0 ? "'UTF-8'" : "'UTF-16'") +
                              "; CREATE TABLE t(a, b, c NUMERIC); CREATE VIEW v AS SELECT a || b, b + 1 FROM t";
    sqlite3_exec(database, setup.c_str(), nullptr, nullptr, nullptr);
    sqlite3_stmt* insert = nullptr;
    sqlite3_prepare_v2(database, "INSERT INTO t VALUES (?1, ?2, ?1)", -1, &insert, nullptr);
    sqlite3_bind_text(insert, 1, bytes.data(), static_cast<int>(bytes.size()), nullptr);
    sqlite3_bind_blob(insert, 2, bytes.data(), static_cast<int>(bytes.size()), nullptr);
    sqlite3_step(insert);
    sqlite3_finalize(insert);
    sqlite3_close(database);
    const auto remove = [](const std::filesystem::path* file) { std::filesystem::remove(*file); };
    const std::unique_ptr<const std::filesystem::path, decltype(remove)> remover(&path, remove);
    Budget budget;
    SqliteReader reader(path, budget, [](const std::string&) {});
    while (reader.next_table()) {
      while (reader.next_row()) {
      }
    }
  });
}
