#include "sqlite_facts.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <memory>

#include "base/text_file.hpp"
#include "clauses.hpp"
#include "term/number.hpp"

namespace haply {
namespace {

class Database {
 public:
  Database(Program& program, const FactSource& source) : program_(program), source_(source) {
    sqlite3* handle = nullptr;
    const int status = sqlite3_open_v2(source.path.c_str(), &handle, SQLITE_OPEN_READONLY, nullptr);
    handle_.reset(handle);
    if (status != SQLITE_OK) fail();
  }

  void add_all() {
    const Statement tables = prepare(
        "SELECT name, printf('SELECT * FROM \"%w\"', name) FROM sqlite_master "
        "WHERE type IN ('table', 'view') AND substr(name, 1, 7) != 'sqlite_'");
    while (step(tables)) add_table(program_.store.symbol(text(tables, 0)), prepare(text(tables, 1)));
  }

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

  [[noreturn]] void fail() const {
    program_.fail(ErrorKind::File, source_.position,
                  fmt::format("cannot read the database {}: {}", source_.path.string(), sqlite3_errmsg(handle_.get())));
  }

  Statement prepare(const std::string& sql) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(handle_.get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) fail();
    return {statement, sqlite3_finalize};
  }

  bool step(const Statement& statement) {
    program_.store.budget().spend(32);
    const int status = sqlite3_step(statement.get());
    if (status != SQLITE_ROW && status != SQLITE_DONE) fail();
    return status == SQLITE_ROW;
  }

  static std::string text(const Statement& statement, int column) {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement.get(), column));
    return bytes == nullptr
               ? ""
               : std::string(bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement.get(), column)));
  }

  Term value(const Statement& rows, int column) {
    Store& store = program_.store;
    switch (sqlite3_column_type(rows.get(), column)) {
      case SQLITE_INTEGER: return Number(std::int64_t{sqlite3_column_int64(rows.get(), column)}).to_term(store);
      case SQLITE_FLOAT: return store.real(sqlite3_column_double(rows.get(), column));
      case SQLITE_NULL: return store.atom("null");
      default: return store.atom(decode_text(text(rows, column), source_.path.string()));
    }
  }

  void add_table(Symbol name, const Statement& rows) {
    std::vector<Term> values(static_cast<std::size_t>(sqlite3_column_count(rows.get())));
    Predicate& predicate = definable(program_, source_.module, Term::functor(name, size_of(values)), source_.position);
    note_change(program_, predicate);
    while (step(rows)) {
      for (Id i = 0; i < values.size(); ++i) values[i] = value(rows, static_cast<int>(i));
      add_fact(program_, predicate, values, {.position = source_.position});
    }
  }

  Program& program_;
  const FactSource& source_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, sqlite3_close};
};

}  // namespace

void add_sqlite_facts(Program& program, const FactSource& source) {
  program.files.push_back(source.path);
  Database(program, source).add_all();
}

}  // namespace haply
