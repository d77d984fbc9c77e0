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
REST, OFF = (0, 60, 1, 0, 0, 0), (0, 60, 2, 0, 0, 0)


def utc(text, zone=LONDON):
    """The Unix time of a local one."""
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).timestamp())


def used(seconds):
    return 60, 0, 1, seconds, seconds, 1


class Band:
    """Times are Unix times, even in a boot whose clock does not know them. Each record gets its own block."""

    def __init__(self, name="b1"):
        self.name, self.blocks, self._boot = name, [], 0

    @property
    def files(self):
        return {"0000000001": b"".join(self.blocks)}

    def boot(self, at, patient="P017", plan=None, *, model=1, right=False, affected=True, clock=True):
        self._boot, self._origin, self._clock, self._now = self._boot + 1, at, clock, at
        self._add(1, at, struct.pack("<QBB", model, right, affected) + patient.encode())
        for label, target in (plan or {}).items():
            self._add(2, at, struct.pack("<HH", *target) + label.encode())
        return self

    def set(self, at, label, reps=10, range_deg=60, rep_s=2.0, kind=5):
        end = at + reps * rep_s
        fields = struct.pack("<IHHHH", self._samples(end), 900, reps, range_deg, round(rep_s * 50))
        return self._add(kind, at, fields + label.encode(), end)

    def motion(self, at, label, duration_s=2.0):
        return self.set(at, label, 1, 0, duration_s, kind=6)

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

    def _samples(self, at):
        return round((at - self._origin) * 50)

    def _add(self, kind, at, fields, written=0):
        self._now = max(self._now, int(at), int(written))
        body = struct.pack("<BBI", kind, 4 + len(fields), self._samples(at)) + fields
        clock = (2, self._now - UNIX_2000) if self._clock else (0, self._now - self._origin)
        place = (len(self.blocks) + 1, self._boot, self._samples(self._now))
        block = struct.pack("<2sBHIIIBIH", b"\xb7R", 1, len(body), *place, *clock, 3900) + body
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

    def band(self):
        band, random = (
            Band(f"{self.seed}-{self.affected}-{self.patient.encode().hex()}"),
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
        for number, (label, (sets, reps)) in enumerate(self.plan.items()):
            range_deg, rep_s = today(self.range_deg, 0.04) + 9 * (number % 4), today(self.rep_s, 0.05)
            for at in (morning + 7200 + 12_600 * turn + 240 * number for turn in range(sets)):
                if not (worn_s and starts[0] <= at < starts[-1] and random.random() < self.keenness):
                    continue
                done = reps + int(random.choice([-3, 0, 1], p=[0.04, 0.76, 0.2]))
                if self.motions:
                    for count in range(done):
                        band.motion(at + 8 * count, label, rep_s)
                else:
                    band.set(at, label, done, round(range_deg), rep_s)
