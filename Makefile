# Each target does its own set-up, in ${XDG_CACHE_HOME:-~/.cache}/tom_planner.

SCENARIO ?= doorway
PEOPLE ?=
SEED ?= 0
PACE ?= 1
REPORT ?= out/demo/report.html

current := scripts/with-python current
# As a prerequisite it would send the longest job to the back of the queue.
compile := $(current) flock setup.py python setup.py --quiet build_ext --inplace
isolated_ros := scripts/with-ros scripts/isolated
ros_tests := test/ros test/gazebo/test_gazebo_nodes.py
# Those that meet what differs between distributions. The rest run on one, to keep `test` short.
distro_tests := test/ros/nav2 test/ros/test_node_inputs.py test/ros/test_node_faults.py
# A sourced ROS 2 brings pytest plugins that may not suit this pytest.
pytest_ros := env PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 pytest -q -p no:cacheprovider
distros := $(if $(ROS_DISTRO),test-ros,test-kilted test-jazzy)

export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: help demo test lint test-library test-oldest test-slow test-ros test-kilted test-jazzy \
	test-gazebo interface

help:
	@sed -n 's/^\([a-z -]*\):.*## /make \1: /p' Makefile

demo: ## both nodes over DDS, cut off from any robot; takes SCENARIO, PEOPLE, SEED, PACE and REPORT
	@$(isolated_ros) scripts/demo "$(SCENARIO)" "$(PEOPLE)" "$(SEED)" "$(PACE)" "$(REPORT)"

test: ## lint, types and all tests but Gazebo's closed loop, three jobs at a time
	@$(MAKE) --no-print-directory --jobs=3 --keep-going --output-sync=target \
		$(distros) test-library test-oldest lint

lint: ## ruff on all code, and mypy on the source
	$(current) ruff check .
	$(current) ruff format --check .
	$(current) mypy

test-library: ## the tests that need no ROS
	@$(compile)
	$(current) pytest -q

test-oldest: ## the library's tests on Python 3.10, NumPy 1.21 and SciPy 1.8
	@$(compile)
	scripts/with-python oldest pytest -q -p no:cacheprovider \
		$(addprefix test/,reasoning maps tracking inference control routing inputs textfiles) \
		test/prediction test/driving/test_planner.py

test-slow: ## the long checks that make test leaves out
	@$(compile)
	$(current) pytest -q -m slow

test-ros: ## the nodes' tests, on the sourced ROS 2 or else on the Kilted wheels
	$(isolated_ros) $(pytest_ros) $(ros_tests)

test-kilted: ## the nodes' tests on the Kilted wheels
	ROS_WHEELS=kilted $(isolated_ros) $(pytest_ros) $(ros_tests)

test-jazzy: ## the tests of Nav2's roles, inputs and faults on the Jazzy wheels
	ROS_WHEELS=jazzy $(isolated_ros) $(pytest_ros) $(distro_tests)

test-gazebo: ## the closed loop in Gazebo Harmonic, which it installs if need be
	scripts/with-gazebo $(isolated_ros) $(pytest_ros) test/gazebo/closed_loop.py

interface: ## write docs/interface.md and config/planner.yaml from the declarations
	$(current) scripts/write-interface
