from importlib.util import find_spec

if not (find_spec("nav2_msgs") and find_spec("bond")):  # `scripts/with-ros` has them
    collect_ignore_glob = ["test_*.py"]
