"""Clearing up on a Prefect server after a schedule that was killed."""

from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import (
    DeploymentFilter,
    DeploymentFilterName,
    FlowRunFilter,
    FlowRunFilterState,
    FlowRunFilterStateType,
)
from prefect.client.schemas.objects import StateType
from prefect.states import Crashed

from dastkhat.core.errors import notify

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]


def clear_crashed_runs(name: str) -> None:
    """Call it before the deployment of this name is served, when none of its runs can be alive.

    The server would show those runs as running for ever. If the deployment has a concurrency limit,
    as those of earlier releases do, they would also keep its slot, and no run would start again.
    """
    named = DeploymentFilter(name=DeploymentFilterName(any_=[name]))
    under_way = FlowRunFilter(
        state=FlowRunFilterState(type=FlowRunFilterStateType(any_=_UNDER_WAY))
    )
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(deployment_filter=named, flow_run_filter=under_way):
            client.set_flow_run_state(
                run.id, Crashed(message="Its schedule was killed"), force=True
            )
            notify(f"The run {run.name} was cut short, and is now marked as crashed.")
        for deployment in client.read_deployments(deployment_filter=named):
            if limit := deployment.global_concurrency_limit:
                client.update_global_concurrency_limit(
                    limit.name, GlobalConcurrencyLimitUpdate(active_slots=0)
                )
