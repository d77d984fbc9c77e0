"""Which arm each record is from, by the rule of docs/report.md, asked afresh for every record."""

from datetime import datetime
from itertools import groupby


def mark_arms(boots, zone, answers=()):
    """Give each record its `arm`, and say whether that is `waiting` for an answer.

    `boots` are in their journals' order. An answer is (wrist seen, arm, first day, last day); a day may be None.
    """
    for _, setup in groupby(boots, lambda boot: (boot.band, boot.patient, boot.right, boot.arm)):
        earlier = []
        for boot in setup:
            witnesses = sorted((one for one in boot.sets + boot.doubtful if one.seen), key=lambda one: one.uptime)
            for one in witnesses:
                one.strayed = one.seen != ("right" if boot.right else "left")
                one.answer = _answer(one, zone, answers)
            is_dated = boot.start is not None
            _mark_boot(boot, witnesses, earlier[-1] if earlier and is_dated else None)
            earlier += witnesses if is_dated else []


def _answer(witness, zone, answers):
    if witness.at is not None:
        day = datetime.fromtimestamp(witness.at, zone).date()
        for wrist, arm, first, last in answers:
            if wrist == witness.seen and (first or day) <= day <= (last or day):
                return arm
    return None


def _mark_boot(boot, witnesses, inherited):
    in_doubt = any(one and one.strayed for one in (inherited, *witnesses))
    worn = sorted([one.uptime for one in witnesses] + [one.uptime for one in boot.minutes if one.worn], reverse=True)
    for one in witnesses if in_doubt else ():
        one.put_on = one.uptime
        for at in worn:
            if one.put_on - 660 <= at < one.put_on:
                one.put_on = at

    def speaker(at):
        before = next((one for one in reversed(witnesses) if one.uptime <= at), None)
        after = next((one for one in witnesses if one.uptime > at), None)
        if not after or at < after.put_on:
            return before or inherited
        stayed_on = before and before.uptime >= after.put_on
        return before if stayed_on and (before.strayed or at < before.until) else after

    def speakers(record, length):
        edges = [at for one in witnesses for at in (one.put_on, one.uptime, one.until)] if length else []
        return map(speaker, [record.uptime, *sorted(at for at in edges if 0 < at - record.uptime < length)])

    for kind, length in (("sets", 0), ("doubtful", 0), ("minutes", 0), ("hours", 3600)):
        for record in getattr(boot, kind):
            strays = [one for one in speakers(record, length) if one and one.strayed] if in_doubt else []
            record.waiting = any(one.answer is None for one in strays)
            record.arm = strays[0].answer if strays and not record.waiting else boot.arm
    for fault in boot.faults:
        fault.arm = boot.arm
    last = witnesses[-1] if witnesses else inherited
    boot.ends_on_affected_arm = bool(last and last.strayed and last.answer == "affected")
