"""Sentences on which factors of a sweep matter."""

from schedlab.comparison.design import is_yardstick_key
from schedlab.comparison.evidence import Evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.statistics.factors import Effect
from schedlab.errors import joined


def reversals(evidence: Evidence) -> list[str]:
    sentences = []
    for reversal in (effect.reversal for effect in evidence.effects if effect.reversal):
        factor, condition = reversal.factor, reversal.condition
        cases = [f"{best} wins with {condition}={value}" for value, best in reversal.winners.items()]
        sentences.append(f"A reversal: which {factor} wins depends on {condition}. {', but '.join(cases)}.")
    return sentences


def what_matters(evidence: Evidence, common: CommonScores) -> list[str]:
    """With a single factor, the ranking has said it all. The effects are on gaps, and not on times."""
    main = [effect for effect in evidence.effects if len(effect.keys) == 1]
    interactions = [effect for effect in evidence.effects if len(effect.keys) == 2 and effect.significant]
    if len(main) < 2 or evidence.ranks_by_target:
        return []
    sentences = []
    if shown := [effect for effect in main if effect.significant]:
        sentences.append(f"What matters: {joined([_described(effect, common) for effect in shown])}.")
        if rest := [effect.name for effect in main if not effect.significant]:
            sentences.append(f"No effect is shown for {joined(rest)}.")
    elif main[0].share > 0 and not interactions:
        lead = "No factor is shown to matter, but" if evidence.unit == "instances" else "On this data,"
        sentences.append(f"{lead} the largest effect is that of {_described(main[0], common)}.")
    if plain := [" × ".join(effect.keys) for effect in interactions if not effect.reversal]:
        sentences.append(f"Interactions: {joined(plain)}.")
    return sentences


def _described(effect: Effect, common: CommonScores) -> str:
    share = f"{effect.share:.0%}" if effect.share >= 0.01 else "under 1%"
    by_regret = common.is_regret and is_yardstick_key(effect.name) and effect.name in common.open_keys
    return (
        f"{effect.name} ({share} of the variation; {'least regret' if by_regret else 'best'}: {effect.best})"
    )
