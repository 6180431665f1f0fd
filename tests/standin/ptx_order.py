"""The order in which a warp's threads take a kernel's blocks, so that they reconverge.

Threads at the earliest block go first. A loop's blocks come together, before its exits, and end in
a place where threads wait for each other before they go round again (Bourdoncle's weak topological
order).
"""


def finishing_order(starts, successors, allowed):
    seen, order = set(), []
    for start in starts:
        stack = [(start, False)]
        while stack:
            block, finished = stack.pop()
            if finished:
                order.append(block)
            elif block in allowed and block not in seen:
                seen.add(block)
                stack += [(block, True), *((after, False) for after in successors[block])]
    return order


def components(blocks, successors):
    """Kosaraju's strongly connected components, in topological order, each with its head first."""
    left = set(blocks)
    predecessors = {block: [] for block in blocks}
    for block in blocks:
        for after in left.intersection(successors[block]):
            predecessors[after].append(block)
    for head in reversed(finishing_order(blocks, successors, left)):
        members = finishing_order([head], predecessors, left)[::-1]
        left -= set(members)
        if members:
            yield members


def ranks(successors):
    """Each block's rank; and, under ("again", head), that of each loop's waiting place."""
    rank = {}

    def place(blocks):
        for head, *rest in components(blocks, successors):
            rank[head] = len(rank)
            if rest or head in successors[head]:
                place([b for b in successors[head] if b in rest] + sorted(rest))
                rank["again", head] = len(rank)

    place(list(range(len(successors))))
    return rank
