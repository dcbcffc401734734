// Compares haply with the reference on as many generated programs as it is asked to.
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <chrono>
#include <cstdlib>

#include "campaign.hpp"

int main(int count, char** words) {
  std::uint64_t program_count = UINT64_MAX;
  double seconds = 0;
  std::uint64_t seed = 0;
  std::size_t check_count = 3;
  std::size_t most_disagreements = 5;
  std::string family_name;
  std::string check_name;
  bool prints = false;
  CLI::App app("Compares haply with the reference evaluator on generated programs.");
  app.add_option("--programs", program_count, "stop after so many");
  app.add_option("--seconds", seconds, "stop after so long");
  app.add_option("--seed", seed, "the first one (0)");
  app.add_option("--checks", check_count, "how many run on each program, besides exact inference (3)");
  app.add_option("--disagreements", most_disagreements, "stop after so many (5)");
  app.add_option("--family", family_name, "only programs of this family");
  app.add_option("--check", check_name, "only this check");
  app.add_option("--patience", differential::patience_in_seconds, "seconds after which a call counts as hung (120)");
  app.add_flag("--print", prints, "print each program before it runs");
  CLI11_PARSE(app, count, words);
  setenv("HAPLY_CHECK", "1", 1);  // NOLINT(concurrency-mt-unsafe)

  std::vector<differential::Family> families;
  for (const differential::Family& family : differential::families()) {
    if (family_name.empty() || family.name == family_name) families.push_back(family);
  }
  differential::Campaign campaign(check_count, check_name);
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  std::uint64_t reached = 0;
  std::uint64_t tried = 0;
  for (std::size_t shown = 0; !families.empty() && reached < program_count && shown < most_disagreements; ++tried) {
    if (seconds > 0 && std::chrono::steady_clock::now() > end) break;
    const differential::Family& family = families[(seed + tried) % families.size()];
    if (differential::Dice dice(seed + tried); prints) {
      fmt::print("% {} {}\n", family.name, seed + tried);
      for (const std::string& clause : family.generate(dice)) fmt::print("{}\n", clause);
      std::fflush(stdout);
    }
    reached += campaign.try_seed(family, seed + tried) ? 1 : 0;
    for (; shown < campaign.disagreements.size(); ++shown) fmt::print(stderr, "{}\n", campaign.disagreements[shown]);
  }
  for (const auto& [check, own] : campaign.counts)
    fmt::print("{:<12}{:>9} agreed{:>9} refused\n", check, own.agreed, own.refused);
  fmt::print("{} programs, {} disagreements; {} more were beyond the reference\n", reached,
             campaign.disagreements.size(), tried - reached);
  return campaign.disagreements.empty() && !campaign.counts.empty() ? 0 : 1;
}
