"""The pip build: the library and the command, without ROS. colcon uses CMakeLists.txt."""

from glob import glob
from hashlib import sha256
from pathlib import Path

from setuptools import Extension, find_packages, setup

sources, headers = (sorted(glob(f"tom_planner/_native/*.{ending}")) for ending in ("cpp", "h"))
digests = "".join(sha256(Path(file).read_bytes()).hexdigest() for file in sorted(sources + headers))
flags = ["-O3", "-std=c++17", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]

setup(
    name="tom_planner",
    version="0.2.0",
    description="A ROS 2 planner that infers how deeply each person reasons about the robot",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=["tom_planner*"]),
    package_data={"": ["py.typed", "*.yaml", "*.html", "*.css", "*.js", "*.cpp", "*.h"]},
    install_requires=[
        "numpy>=1.21",
        "scipy>=1.8",
        "PyYAML",
        "Pillow",
        "tqdm",
        "rosbags>=0.11",
        "lz4",
        'backports.zstd; python_version < "3.14"',
    ],
    extras_require={"benchmark": ["pyrvo", "matplotlib"], "dask": ["distributed"]},
    entry_points={"console_scripts": ["tom-planner = tom_planner.cli:main"]},
    ext_modules=[
        Extension(
            "tom_planner._native._compiled",
            sources,
            depends=headers,
            define_macros=[("SOURCE_DIGEST", f"sha256_{sha256(digests.encode()).hexdigest()}")],
            extra_compile_args=flags,
            optional=True,
        )
    ],
)
