# A front for CMake. Each target first installs the packages that it lacks.
BUILD ?= build
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 600

.PHONY: all run test test-packages fuzz sanitize lint format bench clean packages

all: $(BUILD)/build.ninja
	@cmake --build $(BUILD)

run: all
	$(BUILD)/haply examples/alarm.pl

test: all
	@tools/require test
	@cmake -S . -B $(BUILD) >/dev/null
	@cmake --build $(BUILD) --target haply_tests
	@tools/run_tests $(BUILD)
	@tools/python_tools pytest pexpect
	@HAPLY=$(BUILD)/haply .venv/bin/pytest -q

test-packages: all
	@tools/test_packages $(BUILD)

build-fuzz/build.ninja: | packages
	@tools/require fuzz
	CXX=clang++ cmake -S . -B build-fuzz -G Ninja $(CMAKE_FLAGS) -DHAPLY_SANITIZE=address,undefined,fuzzer-no-link

fuzz: build-fuzz/build.ninja
	@cmake --build build-fuzz --target fuzzers
	@tools/fuzz build-fuzz $(FUZZ_SECONDS)

sanitize: build-fuzz/build.ninja
	@cmake --build build-fuzz --target haply_tests
	@tools/run_tests build-fuzz

lint: all
	@tools/lint $(BUILD)

format:
	@tools/lint --fix

bench: all
	@tools/require bench
	@tools/python_tools problog pysdd pyagrum matplotlib '.[cluster]'
	@cmake -S . -B $(BUILD) >/dev/null
	@cmake --build $(BUILD) --target bdd_race
	.venv/bin/python -m bench --build $(BUILD) $(SUITES)

clean:
	rm -rf build build-fuzz

packages:
	@tools/require build

$(BUILD)/build.ninja: | packages
	cmake -S . -B $(BUILD) -G Ninja $(CMAKE_FLAGS)
