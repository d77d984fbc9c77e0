"""Journals as bytes, from a writer that shares no code with the firmware, and made-up patients to fill them."""

import struct
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from zlib import crc32
from zoneinfo import ZoneInfo

import numpy as np

from rehaband._clinic.database import intake
from rehaband._clinic.database.connection import open_database
from rehaband._journal.blocks import parse_journal

UNIX_2000 = 946_684_800
LONDON = "Europe/London"
PLAN = {"Shoulder abduction": (3, 10), "Forward elevation": (2, 10), "External rotation": (2, 12)}
WRISTS = (None, "left", "right")
REST, OFF = (0, 60, 1, 0, 0, 0), (0, 60, 2, 0, 0, 0)


def utc(text, zone=LONDON):
    """The Unix time of a local one."""
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).timestamp())


def used(seconds):
    return 60, 0, 1, seconds, seconds, 1


class Band:
    """Times are Unix times, even in a boot whose clock does not know them. Each record gets its own block.

    `version` is the journal's. In version 1, what only version 2 has room for is left out.
    """

    def __init__(self, name="b1", version=2):
        self.name, self.version, self.blocks, self._boot = name, version, [], 0

    @property
    def files(self):
        return {"0000000001": b"".join(self.blocks)}

    def boot(self, at, patient="P017", plan=None, *, model=1, right=False, affected=True, clock=True, firmware=(2, 7)):
        """`plan` has sets and repetitions, and may go on to a hold and weekdays. `firmware` is release and digest."""
        self._boot, self._origin, self._clock, self._now = self._boot + 1, at, clock, at
        release = self._record(13, at, struct.pack(">BQ", *firmware)) if self.version > 1 else b""
        self._add(1, at, struct.pack("<QBB", model, right, affected) + patient.encode(), more=release)
        for label, target in (plan or {}).items():
            if self.version > 1:
                self._add(11, at, struct.pack("<HHHB", *target, *(0, 127)[len(target) - 2 :]) + label.encode())
            else:
                self._add(2, at, struct.pack("<HH", *target[:2]) + label.encode())
        return self

    def set(self, at, label, reps=10, range_deg=60, rep_s=2.0, *, held_s=0, cm=0, doubt=0, seen=None):
        if self.version == 1:
            return self._bout(5, at, label, reps, range_deg, rep_s)
        more = struct.pack("<HHBB", cm, round(held_s * 10), doubt, WRISTS.index(seen))
        return self._bout(12, at, label, reps, range_deg, rep_s, more)

    def motion(self, at, label, duration_s=2.0):
        return self._bout(6, at, label, 1, 0, duration_s)

    def minutes(self, at, rows):
        """Each is seconds awake, asleep, the band's verdict on wear, seconds of use, active seconds and bursts."""
        for first in range(0, len(rows), 40):
            part, start = np.array(rows[first : first + 40], np.uint8), at + 60 * first
            self._add(7, start, part.tobytes(), start + 60 * len(part))
        return self

    def hour(self, at, steady, doshi=None):
        return self._add(8, at, struct.pack("<BB32H", 16, 16, *(steady if doshi is None else doshi), *steady))

    def fault(self, at, code, detail=0):
        return self._add(4, at, struct.pack("<BI", code, detail))

    def stop(self, at):
        return self._add(9, at, b"")

    def contact(self, reading, host, was_set):
        self._boot, self._origin, self._clock, self._now = self._boot + 1, reading, True, reading
        return self._add(10, reading, struct.pack("<IB", host - UNIX_2000, was_set))

    def _bout(self, kind, at, label, reps, range_deg, rep_s, more=b""):
        end = at + reps * rep_s
        fields = struct.pack("<IHHHH", self._samples(end), 900, reps, range_deg, round(rep_s * 50))
        return self._add(kind, at, fields + more + label.encode(), end)

    def _samples(self, at):
        return round((at - self._origin) * 50)

    def _record(self, kind, at, fields):
        return struct.pack("<BBI", kind, 4 + len(fields), self._samples(at)) + fields

    def _add(self, kind, at, fields, written=0, more=b""):
        self._now = max(self._now, int(at), int(written))
        body = self._record(kind, at, fields) + more
        clock = (2, self._now - UNIX_2000) if self._clock else (0, self._now - self._origin)
        place = (len(self.blocks) + 1, self._boot, self._samples(self._now))
        block = struct.pack("<2sBHIIIBIH", b"\xb7R", self.version, len(body), *place, *clock, 3900) + body
        self.blocks.append(block + struct.pack("<I", crc32(block)))
        return self


def store(path, *bands, zone=LONDON):
    """As `sync` would. Returns the journals' files."""
    with open_database(path, create=True) as db:
        db.execute("PRAGMA synchronous = OFF")
        for band in bands:
            journal = parse_journal(band.files)
            for patient in {
                one.patient for block in journal.blocks for one in block.records if hasattr(one, "patient")
            }:
                db.execute("INSERT OR IGNORE INTO patients VALUES (?, ?)", (patient, zone))
            intake.store(db, band.name, journal, "", None)
    return [band.files for band in bands]


@dataclass
class Life:
    """A made-up patient. A pair is a figure's value on the first day and on the last; days count from 0."""

    patient: str = "P017"
    start: str = "2026-03-16T09:00"
    days: int = 15
    zone: str = LONDON
    plan: dict = field(default_factory=lambda: dict(PLAN))
    planned: bool = True
    motions: bool = False
    affected: bool = True
    keenness: float = 0.9
    range_deg: tuple = (55, 55)
    rep_s: tuple = (3.0, 3.0)
    use: tuple = (0.15, 0.15)
    size: tuple = (3.0, 3.0)
    worn_h: tuple = (12, 12)
    on_all_day: bool = True  # or else only while it is worn
    unworn_days: tuple = ()
    flat_days: tuple = ()
    new_model_day: int | None = None
    seed: int = 0
    slides: tuple = ()  # the labels whose `range_deg` is logged as travel in cm
    held: tuple = (0.8, 0.8)  # the share of a planned hold
    doubted: float = 0  # the share of the sets
    other_wrist_days: tuple = ()
    version: int = 2

    def band(self):
        band, random = (
            Band(f"{self.seed}-{self.affected}-{self.patient.encode().hex()}", self.version),
            np.random.default_rng(self.seed),
        )
        at, running = utc(self.start, self.zone), False
        for day in range(self.days):
            date = datetime.fromisoformat(self.start).date() + timedelta(day)
            morning, end = utc(f"{date}T08:00", self.zone), utc(f"{date + timedelta(1)}", self.zone)
            end = morning + 7 * 3600 if day == self.days - 1 else end
            if day in self.flat_days:
                if running:
                    band.fault(at - 1, 13, 3150)
                at, running = end, False
                continue
            if not running or day == self.new_model_day:
                model = 1 + (self.new_model_day is not None and day >= self.new_model_day)
                plan = self.plan if self.planned else None
                band.boot(at, self.patient, plan, model=model, right=not self.affected, affected=self.affected)
            self._live(band, random, day, np.arange(at, end, 60), morning)
            at, running = end, True
        return band.stop(at)

    def _live(self, band, random, day, starts, morning):
        def today(pair, noise):
            return np.interp(day, [0, max(1, self.days - 1)], pair) * random.normal(1, noise)

        worn_s = 0 if day in self.unworn_days else 3600 * today(self.worn_h, 0.05)
        rise = morning - max(0, worn_s - 15 * 3600)
        worn = (starts >= rise) & (starts < rise + worn_s)
        awake = worn & (starts >= morning) & (starts < morning + 14 * 3600)
        rhythm = 1 + 0.8 * np.sin((starts - morning) / 2400 + day)
        use_s = random.binomial(60, np.clip(today(self.use, 0.06) * rhythm, 0, 1)) * awake
        wear = np.where(worn, 1, 2)
        rows = np.column_stack([60 * awake, 60 * ~awake, wear, use_s, use_s, use_s // 9])
        kept = worn | self.on_all_day
        band.minutes(int(starts[kept.argmax()]), rows[kept])
        size = today(self.size, 0.06)
        for at in starts[awake][::180]:
            band.hour(int(at), np.bincount(np.minimum(random.gamma(2, size / 2, 200), 15).astype(int), minlength=16))
        for number, (label, (sets, reps, *hold_s)) in enumerate(self.plan.items()):
            range_deg, rep_s = today(self.range_deg, 0.04) + 9 * (number % 4), today(self.rep_s, 0.05)
            for at in (morning + 7200 + 12_600 * turn + 240 * number for turn in range(sets)):
                if not (worn_s and starts[0] <= at < starts[-1] and random.random() < self.keenness):
                    continue
                done = reps + int(random.choice([-3, 0, 1], p=[0.04, 0.76, 0.2]))
                if self.motions:
                    for count in range(done):
                        band.motion(at + 8 * count, label, rep_s)
                else:
                    held_s = hold_s[0] * today(self.held, 0.05) if hold_s else 0
                    more = {"held_s": done * held_s, "cm": round(range_deg) if label in self.slides else 0}
                    more["seen"] = "left" if self.affected != (day in self.other_wrist_days) else "right"
                    if self.doubted and random.random() < self.doubted:
                        more["doubt"] = int(random.integers(1, 8))
                    band.set(at, label, done, round(range_deg), rep_s + held_s, **more)
