"""The values that Z3 found, as a design and its flows."""

import z3

from replica_solvers.problem.design import Candidate, Design, Flows
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.plan import Plan, Share
from replica_solvers.smt.assignment import AssignmentTerms
from replica_solvers.smt.encoding import Encoding
from replica_solvers.smt.linear import Term


def candidate_of(problem: Problem, encoding: Encoding, model: z3.ModelRef) -> Candidate:
    """It costs no more than the formula says. An idle replica stays only if pinned, or if it may shorten an `mst`."""
    instance, index = encoding.instance, {name: node for node, name in enumerate(problem.names)}

    def value(term: Term) -> int:
        return int(model.eval(term, model_completion=True).as_long())

    def flows_of(assignment: AssignmentTerms, scenario: int) -> Flows:
        return [
            [
                Share(number, index[server], steps)
                for number, demand in enumerate(tree.demands)
                for server, share in assignment.sent[demand.client, tree.object].items()
                if (steps := value(share))
            ]
            for tree in problem.in_scenario[scenario].trees
        ]

    held = [key for key, replica in encoding.replica.items() if value(replica)]
    sites = {name for name, _ in held}
    flows = {
        Case(number) if failed is None else Case(number, index[failed]): flows_of(
            encoding.assignments[name, failed], number
        )
        for number, name in enumerate(instance.scenario_names)
        for failed in (None, *sites)
        if (name, failed) in encoding.assignments
    }
    replicas = []
    for number, kind in enumerate(problem.objects):
        shortens = problem.write_rates[number] and not problem.steiner
        kept = {index[n] for n, of in held if of == kind and (shortens or instance.by_name[n].given("pinned", kind))}
        replicas.append(frozenset(kept | {share.node for each in flows.values() for share in each[number]}))
    if not instance.survive and len(flows) == 1:  # the load is known, and so are the cheapest servers for it
        return Candidate.of(problem, list(map(Plan, replicas, map(list, flows[Case()]))))
    servers = {
        index[name]: tuple(
            instance.servers.index(server) for server, kept, bought in site.counts for _ in range(value(kept + bought))
        )
        for name, site in encoding.sites.items()
        if site.counts and any(index[name] in nodes for nodes in replicas)
    }
    return Candidate(Design(replicas, servers), flows)
