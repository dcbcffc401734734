# A front for CMake. Each target first installs the packages that it lacks.
BUILD ?= build
CMAKE_FLAGS ?=

.PHONY: all run test sanitize lint format bench clean packages

all: $(BUILD)/build.ninja
	@cmake --build $(BUILD)

run: all
	$(BUILD)/haply examples/alarm.pl

test: all
	@tools/require test
	@cmake -S . -B $(BUILD) >/dev/null
	@cmake --build $(BUILD) --target haply_tests
	@tools/run_tests $(BUILD)

sanitize:
	@$(MAKE) test BUILD=build-sanitize CMAKE_FLAGS="$(CMAKE_FLAGS) -DHAPLY_SANITIZE=address,undefined"

lint: all
	@tools/lint $(BUILD)

format:
	@tools/lint --fix

bench: all
	@tools/require bench
	@tools/python_tools problog pysdd pyagrum matplotlib
	@cmake -S . -B $(BUILD) >/dev/null
	@cmake --build $(BUILD) --target bdd_race
	.venv/bin/python -m bench --build $(BUILD) $(SUITES)

clean:
	rm -rf build build-sanitize

packages:
	@tools/require build

$(BUILD)/build.ninja: | packages
	cmake -S . -B $(BUILD) -G Ninja $(CMAKE_FLAGS)
