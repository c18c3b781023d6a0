"""Changes of whole tokens, which get much further into a parser than changes of bytes."""

import re
from collections.abc import Sequence
from random import Random

_TOKEN = re.compile(r"\\<\^?\w+>|\w+|[:=<>|&!.-]+|\s+|.", re.DOTALL)
_ODDITIES = (
    *("\n", "\r", "\r\n", "\t", "\f", " ", "\u00a0", "\u2028", "\ufeff", "😀", "é", "₀", "²", "'", '"', "\\"),
    *("#", " # c\n", " // c\n", "/* c */", "/* c\n */", "(* c *)", "/*", "(*", "‹", "›", "{{", "}}", "1.5"),
)


class Mutator:
    def __init__(self, seeds: Sequence[str]) -> None:
        self._donors = [_TOKEN.findall(seed) for seed in seeds]
        self._words = sorted({token for donor in self._donors for token in donor})

    def mutate(self, text: str, random: Random) -> str:
        tokens = _TOKEN.findall(text)
        for _ in range(random.choice((1, 1, 2, 4))):
            at = random.randint(0, len(tokens))
            tokens[at : at + random.choice((0, 0, 1, 1, 2, 6, 30))] = self._filling(random)
        return "".join(tokens)

    def _filling(self, random: Random) -> list[str]:
        donor = random.choice(self._donors)
        start = random.randrange(len(donor))
        stretch = donor[start : start + random.randint(1, 12)]
        return random.choice(([], [random.choice(_ODDITIES)], [random.choice(self._words)], stretch))
