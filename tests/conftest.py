import gc
import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")

gc.set_threshold(100_000)

# The workers fill the cores already. The commands that they start keep all of polars' threads.
if "PYTEST_XDIST_WORKER" in os.environ:
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("POLARS_MAX_THREADS", "1")
        importlib.import_module("polars").thread_pool_size()


def pytest_make_parametrize_id(val, argname):
    """Binary data stays out of ids: an archive holds its time of making, and workers must collect the same ids."""
    return argname if isinstance(val, bytes) and (b"\0" in val or not val.isascii()) else None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """One run compiles the kernels before the workers start. In a fresh clone, each would compile them all at once."""
    study = Path(__file__).parent / "warehouse/frozen/study.toml"
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "shorelink", "run", study, "--engine=local"]
        subprocess.run(command, cwd=folder, capture_output=True, timeout=600)


@pytest.fixture(scope="session", autouse=True)
def _own_prefect_home(tmp_path_factory):
    """No test sees the user's Prefect server, profile or database."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session", autouse=True)
def _no_core_to_spare():
    """Searches in this process keep their screen to themselves. Those of the command, and its own tests, share it."""
    from shorelink.flows.decide import second_core

    second_core._WORTH_IT_AFTER_S = float("inf")


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference(repository):
    """The folder of expected values from standards, makers and peer tools."""
    return repository / "tests/reference"


@pytest.fixture(scope="session")
def shared(repository):
    """The folder of third parties' data files beside the repository."""
    folder = repository.parent / "shared"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the real data in ../shared")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in `tmp_path` and checks its exit code. Each call costs seconds of start-up."""

    def run(*arguments, code=0, env=None):
        done = subprocess.run(
            [sys.executable, "-m", "shorelink", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == code, done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def assess():
    """Assesses a study file or document in this process, storing nothing and reusing earlier tests' stages."""
    from shorelink.flows.case import load_case, make_case
    from shorelink.flows.runner import Runner

    runner = Runner()

    def run(study, overrides=None, until=None):
        case = make_case(study, ".", overrides) if isinstance(study, dict) else load_case(study, overrides)
        return runner.assess(case, until)

    return run


@pytest.fixture
def example(tmp_path):
    """The shipped wave example in `tmp_path`, cut down to run quickly."""
    from shorelink.flows.examples import write_example

    study = write_example(tmp_path)[0]
    text = study.read_text().replace("years = 3", "years = 1").replace("count = 40", "count = 8")
    study.write_text(text.replace("[reliability]", "[reliability]\nlives = 2000"))
    return study


@pytest.fixture(scope="session")
def small_case(repository):
    """A small wave farm as a case, given a third party's stages. They are extra, unless a change names them."""
    from types import ModuleType

    from shorelink.flows.case import load_case
    from shorelink.plugins.hooks import hookimpl
    from shorelink.plugins.registry import Registry

    def case(*stages, **changes):
        module = ModuleType("third_party")
        module.shorelink_stages = hookimpl(lambda: stages)
        registry = Registry.discover(module) if stages else None
        changes = {key.replace("__", "."): value for key, value in changes.items()}
        extra = {"stages.extra": [stage.name for stage in stages if stage.name not in changes.values()]}
        return load_case(repository / "tests/warehouse/frozen/study.toml", extra | changes, registry=registry)

    return case
