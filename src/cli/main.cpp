#include "invocation.hpp"

int main(int argc, char** argv) { return haply::cli::run_command_line({argv + 1, argv + argc}, {.exits = true}); }
