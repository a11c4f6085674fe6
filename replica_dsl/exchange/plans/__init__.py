"""Reads a plan: a result, or a table with the column `node` and perhaps `server`, `count` and `object`."""

from replica_dsl.exchange.plans.reading import GivenPlan, plan_in_claim, plan_in_sheets, plan_of_names, read_plan

__all__ = ["GivenPlan", "plan_in_claim", "plan_in_sheets", "plan_of_names", "read_plan"]
