"""Telling someone that a deployed flow failed."""

from typing import Any

from prefect.blocks.core import Block

from cartera.store.workspace import Workspace


def notify_failure(flow: Any, flow_run: Any, state: Any) -> None:
    """A flow's failure hook: sends the cause to the block that `schedule.notify` names, if any."""
    if not flow_run.deployment_id:  # whoever runs a command sees its error
        return
    workspace = Workspace.open(flow_run.parameters["workspace"])
    if block := workspace.settings.schedule.notify:
        # Only the first line leaves the machine: the rest may quote accounts.
        cause = (state.message or state.name).partition("\n")[0]
        subject = f"{flow.name} failed for {workspace.settings.portfolio.name or workspace.root.name}"
        Block.load(block).notify(f"{cause}\nSee the flow run {flow_run.name}, or run `cartera status`.", subject)
