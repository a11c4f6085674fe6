"""The algorithms of §6 as printed, slips mended, with no thought for speed. Each gives {(client, node): requests}."""

from replica_solvers.model import Client, Node


class Paper:
    def __init__(self, instance):
        self.instance = instance
        self.root = instance.root
        self.r = {client.name: client.requests for client in instance.clients}
        self.replica = set()
        self.assigned = {}

    def children(self, s):
        return [child for child in self.instance.children[s.name] if isinstance(child, Node)]

    def ancestors(self, vertex):
        while vertex.parent is not None:
            yield (vertex := self.instance.by_name[vertex.parent])

    def clients(self, s):
        return [i for i in self.instance.clients if self.r[i.name] and s in self.ancestors(i)]

    def inreq(self, s):
        return sum(self.r[i.name] for i in self.clients(s))

    def all_can_reach(self, s):
        """Not in the paper: QoS, in hops, and the bandwidth of nodes."""
        in_time = all([*self.ancestors(i)].index(s) < i.qos for i in self.clients(s))
        return in_time and all(self.inreq(i) <= i.bandwidth for i in self.post_order(s) if i is not s)

    def assign(self, i: Client, s: Node, requests):
        self.replica.add(s.name)
        self.r[i.name] -= requests
        self.assigned[i.name, s.name] = requests

    def delete_requests(self, s, to_delete, order=-1, split=False):
        self.replica.add(s.name)
        for i in sorted(self.clients(s), key=lambda i: order * self.r[i.name]):
            if to_delete and (split or self.r[i.name] <= to_delete):
                requests = min(self.r[i.name], to_delete)
                self.assign(i, s, requests)
                to_delete -= requests

    def post_order(self, s):
        for child in self.children(s):
            yield from self.post_order(child)
        yield s

    def top_down_traversal(self, largest_first):
        fifo, added = [self.root], False
        while fifo:
            s = fifo.pop(0)
            if s.name in self.replica:
                continue
            if s.capacity >= self.inreq(s) > 0 and self.all_can_reach(s):
                self.delete_requests(s, self.inreq(s))
                added = True
                if largest_first:
                    break
            else:
                fifo += sorted(self.children(s), key=lambda i: -self.inreq(i) * largest_first)
        return added

    def ctda(self):
        while self.top_down_traversal(largest_first=False):
            pass

    def ctdlf(self):
        while self.top_down_traversal(largest_first=True):
            pass

    def cbu(self):
        for s in self.post_order(self.root):
            if s.capacity >= self.inreq(s) > 0:
                self.delete_requests(s, self.inreq(s))

    def first_pass(self, nodes, **how):
        for s in nodes:
            if self.inreq(s) >= s.capacity and self.inreq(s) > 0:
                self.delete_requests(s, s.capacity, **how)

    def second_pass(self, s, **how):
        if s.name not in self.replica and self.inreq(s) > 0:
            self.delete_requests(s, self.inreq(s), **how)
        else:
            for i in self.children(s):
                if self.inreq(i) > 0:
                    self.second_pass(i, **how)

    def utd(self):
        self.first_pass(self.instance.top_down)
        self.second_pass(self.root)

    def ubcf(self):
        w = {node.name: node.capacity for node in self.instance.nodes}
        for i in sorted(self.clients(self.root), key=lambda i: -i.requests):
            if valid := [a for a in self.ancestors(i) if w[a.name] >= i.requests]:
                a = min(valid, key=lambda a: w[a.name])
                w[a.name] -= i.requests
                self.assign(i, a, i.requests)

    def mtd(self):
        self.first_pass(self.instance.top_down, split=True)
        self.second_pass(self.root, split=True)

    def mbu(self):
        self.first_pass(self.post_order(self.root), order=1, split=True)
        self.second_pass(self.root, order=1, split=True)

    def mg(self):
        for s in self.post_order(self.root):
            self.delete_requests(s, s.capacity, order=0, split=True)


def assignment(instance, heuristic):
    paper = Paper(instance)
    getattr(paper, heuristic)()
    return None if any(paper.r.values()) else paper.assigned
