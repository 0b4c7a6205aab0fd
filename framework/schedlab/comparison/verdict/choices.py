"""Sentences on which choices matter."""

from schedlab.comparison.evidence import Evidence
from schedlab.comparison.statistics.factors import Effect
from schedlab.comparison.verdict.names import joined


def reversals(evidence: Evidence) -> list[str]:
    sentences = []
    for reversal in (effect.reversal for effect in evidence.effects if effect.reversal):
        factor, condition = reversal.factor, reversal.condition
        cases = [f"{best} wins with {condition}={value}" for value, best in reversal.winners.items()]
        sentences.append(f"A reversal: the better {factor} depends on {condition}. {', but '.join(cases)}.")
    return sentences


def what_matters(evidence: Evidence) -> list[str]:
    """With a single factor, the ranking has said it all."""
    main = [effect for effect in evidence.effects if len(effect.keys) == 1]
    interactions = [effect for effect in evidence.effects if len(effect.keys) == 2 and effect.significant]
    if len(main) < 2:
        return []
    sentences = []
    if shown := [effect for effect in main if effect.significant]:
        sentences.append(f"What matters: {joined([_described(effect) for effect in shown])}.")
        if rest := [effect.name for effect in main if not effect.significant]:
            sentences.append(f"No effect is shown for {joined(rest)}.")
    elif main[0].share > 0 and not interactions:
        lead = "No factor is shown to matter, but" if evidence.unit == "instances" else "On this data,"
        sentences.append(f"{lead} the largest effect is that of {_described(main[0])}.")
    if plain := [" × ".join(effect.keys) for effect in interactions if not effect.reversal]:
        sentences.append(f"Interactions: {joined(plain)}.")
    return sentences


def _described(effect: Effect) -> str:
    share = f"{effect.share:.0%}" if effect.share >= 0.01 else "under 1%"
    return f"{effect.name} ({share} of the variation; best: {effect.best})"
