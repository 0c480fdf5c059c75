"""The two variables in the other order."""

from dataclasses import replace

from explorer.core.formulas.tree import Node, Unknown, find, substitute
from explorer.core.model.model import Model


def exchanged(model: Model) -> Model:
    def turned(u: Unknown) -> Unknown:
        return Unknown(u.name, u.variables[::-1], u.orders[::-1], u.at[::-1])

    def change(tree: Node) -> Node:
        return substitute(tree, {u: turned(u) for u in find(Unknown, tree)})

    system = model.system
    system = replace(
        system.mapped(change), variables=system.variables[::-1], highest=tuple(map(turned, system.highest))
    )
    return model.rewritten(system, domain=model.domain[::-1])
