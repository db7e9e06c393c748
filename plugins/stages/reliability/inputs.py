"""The earlier stages' tables, as the simulation takes them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from shorelink.core.network.model import Network
from shorelink.core.reliability.exports import PlantBank
from shorelink.core.reliability.farm_run import normal_running, power_columns
from shorelink.core.reliability.lifetimes import OutageModel
from shorelink.core.reliability.simulation import outage_model
from shorelink.core.reliability.timeline import Timeline, cycle_of
from shorelink.plugins.stage import StageContext
from shorelink.schemas.codecs.production import decode_production
from shorelink.schemas.frames import months_of


def timeline(ctx: StageContext) -> Timeline:
    return cycle_of(
        ctx.tables["resource"]["time"].to_numpy(), ctx.tables["resource_summary"]["step_s"][0] / 3600
    )


def model(ctx: StageContext, network: Network, plants: Sequence[PlantBank], cycle: Timeline) -> OutageModel:
    columns = power_columns(decode_production(ctx.tables, network.devices), cycle)
    delivery, curtailed_mwh, array_curtails = ctx.tables["delivery"], defaultdict[str, float](float), False
    loading = ctx.tables["link_loading"].select("link", "limiting_hours_per_year", "curtailed_mwh_per_year")
    for name, hours, mwh in sorted(loading.rows()):
        link = network.links[name]
        curtailed_mwh[network.hub_of[link.to_node]] += mwh
        array_curtails |= bool(hours) and link.role == "array"
    running = normal_running(
        columns,
        months_of(ctx.tables["resource"]["time"])[cycle.steps],
        delivery["curtailed_kw"].to_numpy()[cycle.steps],
        delivery["delivered_kw"].to_numpy()[cycle.steps],
        ctx.tables["energy"]["delivered_mwh_per_year"][0],
        array_curtails,
        curtailed_mwh,
    )
    rating_mw = dict(ctx.tables["cables"].select("link", "rating_mw").rows())
    return outage_model(
        [link.edge for link in network.links.values()],
        np.array([1000.0 * rating_mw[link] for link in network.links]),
        columns.mixes,
        running,
        cycle.step_h,
        ctx.study.reliability.switching_hours,
        plants,
        ties_pass_stations=0 < len(network.hub_links) == len(network.on_export_side),
    )
