"""Models of any size, as text."""

from __future__ import annotations

import random

# The sections of one room, in a ring of them. {i} is the room, and {p} and {q} are its neighbours.
ROOM_DECLARATIONS = {
    "STATE": "REAL temp{i} [0, 40]; BOOL heating{i};",
    "INPUT": "REAL valve{i} [0, 2]; BOOL allowed{i};",
    "AUX": "REAL heat{i}; BOOL low{i}, high{i};",
}
ROOM_ITEMS = {
    "AD": "low{i} = temp{i} <= 18; high{i} = temp{i} >= 22;",
    "DA": "heat{i} = {{ IF heating{i} & allowed{i} THEN 1.5*valve{i} + 0.5 ELSE 0.1*valve{i} }};",
    "CONTINUOUS": "temp{i} = 0.8*temp{i} + 0.05*temp{p} + 0.05*temp{q} + heat{i} + 1;",
    "AUTOMATA": "heating{i} = low{i} | (heating{i} & ~high{i});",
}


def system(sections: dict[str, str]) -> str:
    def part(wanted: bool) -> str:
        return "".join(
            f"{name} {{\n{body}\n}}\n"
            for name, body in sections.items()
            if (name in ("STATE", "INPUT", "PARAMETER")) == wanted
        )

    return (
        f"SYSTEM bench {{\nINTERFACE {{\n{part(True)}}}\nIMPLEMENTATION {{\n{part(False)}}}\n}}\n"
    )


def rooms(n: int) -> str:
    """Each room written out, in HYSDEL 2."""
    return system(
        {
            name: "\n".join(text.format(i=i, p=(i - 1) % n, q=(i + 1) % n) for i in range(n))
            for name, text in (ROOM_DECLARATIONS | ROOM_ITEMS).items()
        }
    )


def rooms_in_loops(n: int) -> str:
    sections = {name: text.format(i=f"({n})") for name, text in ROOM_DECLARATIONS.items()}
    sections["AUX"] += " INDEX i;"
    sections["PARAMETER"] = f"REAL left = [{n}, 1:{n - 1}], right = [2:{n}, 1];"
    for name, text in ROOM_ITEMS.items():
        sections[name] = (
            f"FOR (i = 1:{n}) {{ {text.format(i='(i)', p='(left(i))', q='(right(i))')} }}"
        )
    return system(sections)


def automaton(n: int, term: str, sign: str) -> str:
    formula = sign.join(term.format(i=i) for i in range(1, n + 1))
    return system(
        {"STATE": "BOOL s;", "INPUT": f"BOOL a({n}), b({n});", "AUTOMATA": f"s = {formula};"}
    )


def pairs(n: int) -> str:
    return automaton(n, "(a({i}) & b({i}))", " | ")


def parity(n: int) -> str:
    return automaton(n, "a({i})", " <-> ")


def dense(n: int) -> str:
    """x = A*x. From 200 to 632 the entries grow tenfold."""
    draw = random.Random(1).uniform
    rows = ";\n".join(", ".join(f"{draw(-1, 1):.4f}" for _ in range(n)) for _ in range(n))
    return system(
        {
            "STATE": f"REAL x({n}) [-1, 1];",
            "PARAMETER": f"REAL A = [{rows}];",
            "CONTINUOUS": "x = A*x;",
        }
    )


def springs(n: int) -> str:
    """Uncoupled oscillators, sampled exactly."""
    return system(
        {
            "STATE": f"REAL p({n}) [-1, 1], v({n}) [-9, 9];",
            "INPUT": "REAL u [-1, 1];",
            "PARAMETER": f"REAL MLD_Ts = 0.1, k = 1 + (1:{n})'/{n};",
            "CONTINUOUS": "p'dot = v; v'dot = u - k.*p - 0.1*v;",
        }
    )
