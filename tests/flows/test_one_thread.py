import json

from threadpoolctl import threadpool_info

from shorelink.flows.examples import write_example
from shorelink.flows.one_thread import one_thread
from shorelink.warehouse.store import Warehouse


def test_the_callers_own_number_of_threads_returns_after_the_last_holder():
    before = threadpool_info()
    with one_thread():
        with one_thread():
            pass
        assert min(library["num_threads"] for library in threadpool_info()) == 1
    assert threadpool_info() == before


def test_a_runs_hashes_do_not_depend_on_the_number_of_threads(cli, tmp_path):
    study, hashes = write_example(tmp_path / "wave", "wave")[0], []
    for threads in ("1", "2"):
        path = tmp_path / f"{threads}.duckdb"
        options = ("--engine=local", "--json", "--warehouse", path, "--set=resource.synthetic.years=1")
        done = cli("run", study, *options, env={"OPENBLAS_NUM_THREADS": threads})
        stages = Warehouse(path).run(json.loads(done.stdout)["run_id"]).stages
        hashes.append({name: stage.outputs for name, stage in stages.items()})
    assert hashes[0] == hashes[1]
