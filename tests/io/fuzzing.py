"""Seeded damage for the parsers' tests."""

import random


def edits(samples, words, count):
    """Samples with words cut or put in, and with lines lost, doubled or exchanged."""
    draw = random.Random(0)
    for _ in range(count):
        text = draw.choice(samples)
        for _ in range(draw.randint(1, 3)):
            if draw.random() < 0.7:
                place, new = draw.randint(0, len(text)), draw.choices(words, k=draw.randint(0, 2))
                text = text[:place] + "".join(new) + text[place + draw.choice([0, 1, 1, 4, 999]) :]
            else:
                lines = text.split("\n")
                place = draw.randrange(len(lines))
                lines[place : place + draw.randint(0, 1)] = draw.choices(
                    lines, k=draw.randint(0, 1)
                )
                text = "\n".join(lines)
        yield text
