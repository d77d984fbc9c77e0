"""The main loop: sample, recognise, log, sleep. It needs no host."""

import gc
import struct
from binascii import unhexlify

from micropython import const

from . import faults, records
from .activity.block import RATE_HZ, SAMPLE_MS
from .activity.model import Model
from .activity.monitor import Monitor
from .alarms import Alarms
from .clock import Clock
from .drivers.d6t import WARM_UP_MS
from .faults import Fault
from .feedback import Feedback
from .journal import Journal
from .power import Power
from .sensors import Sensors
from .watchdog import Watchdog

_RETRY_MS = const(2000)
_LARGEST_LAG = RATE_HZ  # of the samples behind the clock; a full FIFO is less


class _Monitor(Monitor):
    signals: Feedback

    def on_repetition(self, label: int, reps: int) -> None:
        self.signals.repetition(self.model.labels[label], reps)


class Loop:
    def __init__(
        self,
        model: Model,
        board: "dict[str, int]",
        right_wrist: bool,
        affected: bool,
        patient: str,
        plan: "dict[str, tuple[int, int]]",
    ) -> None:
        self._model = model
        self._power = Power(board, Watchdog.shared)
        self._sensors = Sensors(board, model.recipe, self._power)
        self._clock = Clock(self._sensors.bus)
        journal = self._journal = Journal(self._stamp)
        self._monitor = _Monitor(model, right_wrist, journal.add, journal.hold)
        self._summaries = self._monitor.summaries
        self._signals = self._monitor.signals = Feedback(board, self._power, plan)
        self._alarms = Alarms(journal, self._power, self._signals)
        boot = struct.pack(records.BOOT_FIELDS, 0, unhexlify(model.id), right_wrist, affected)
        journal.add(records.BOOT, boot + patient.encode())
        for label in sorted(plan):
            journal.add(records.PLAN, struct.pack(records.PLAN_FIELDS, 0, *plan[label]) + label.encode())
        if self._sensors.calibration.damaged:
            self._alarms.report(0, faults.CALIBRATION_DAMAGED, 0)

    def run(self) -> None:
        """Run until Ctrl-C, which commits everything. After any other exception the watchdog restarts the board."""
        try:
            self._power.watchdog.guard()
            gc.threshold(-1)  # only commits leave garbage, and it would count each large function's frame
            while self._alarms.is_flat():  # a board that keeps browning out writes nothing
                self._sensors.switch_off()
                self._power.wait(_RETRY_MS)
            while True:
                try:
                    self._wear()
                except Fault as fault:
                    self._recover(fault.args[0], fault.args[1])
                except OSError as error:  # each port has its own numbers for the same failure
                    self._recover(faults.IMU_SILENT, error.errno or 0)
        except KeyboardInterrupt:
            self._power.watchdog.stand_by()
            self._journal.add(records.STOP, struct.pack("<I", self._clock.uptime()))
            self._monitor.finish()
            self._summaries.close()
            self._journal.commit()
            self._sensors.switch_off()
            print("rehaband: stopped")
        except Exception:
            self._alarms.report(self._clock.uptime(), faults.CRASH, 0)
            self._journal.commit()
            raise

    def _wear(self) -> None:
        sensors, alarms = self._sensors, self._alarms
        if alarms.is_flat():
            raise Fault(faults.BATTERY_FLAT, self._power.supply_mv)
        if alarms.fault != faults.FIFO_OVERFLOW:
            sensors.start()
        self._journal.commit()  # the first one may be slow
        sensors.begin()
        now = self._skip_gap()
        alarms.fault = 0
        if alarms.may_log(now):
            fields = struct.pack(records.STREAM_FIELDS, now, sensors.imu.chip_id, sensors.has_magnetometer)
            self._journal.add(records.STREAM, fields)
        if not self._journal.full:
            print("rehaband: running", self._model.id)
        while True:
            while not self._monitor.drowsy:
                self._step()
            self._sleep()

    def _step(self) -> None:
        self._monitor.feed(self._sensors.read())
        now = self._clock.uptime()
        if abs(now - self._summaries.now) > _LARGEST_LAG:
            self._monitor.correct_time(now - self._summaries.now)
        # The FIFO has just been drained, so it can cover a slow erase or a pulse, but not both.
        if not self._commit():
            self._signals.pulse()
        self._alarms.check(now, True)

    def _sleep(self) -> None:
        sensors, summaries = self._sensors, self._summaries
        self._monitor.finish()
        sensors.sleep()
        while self._doze(summaries.minute_end - WARM_UP_MS // SAMPLE_MS - 1):
            sensors.light_thermal()
            if not self._doze(summaries.minute_end):
                break
            wear = sensors.glance()
            if not sensors.imu.is_watching():
                raise Fault(faults.IMU_STALLED, 0)
            self._monitor.rest(summaries.minute_end - summaries.now, wear)
            self._alarms.check(summaries.now, False)
            self._signals.finish()
        sensors.wake()
        self._monitor.rest(max(0, self._clock.uptime() - summaries.now), records.UNSURE)

    def _doze(self, until: int) -> bool:
        """False if the wrist moves first."""
        self._commit()
        while not self._sensors.imu.has_moved():
            left = until - self._clock.uptime()
            if left <= 0:
                return True
            self._power.nap(left * SAMPLE_MS)
        return False

    def _recover(self, code: int, detail: int) -> None:
        alarms = self._alarms
        self._monitor.finish()
        now = self._skip_gap()
        repeated = code == alarms.fault
        alarms.fault = code
        if not repeated:
            alarms.report(now, code, detail)
        if code == faults.BATTERY_FLAT:
            if not repeated:
                self._summaries.flush()
                self._journal.commit()
            self._sensors.switch_off()
        else:
            self._journal.commit()
        if repeated:
            if not alarms.is_flat():
                alarms.check(now, True)
                self._signals.finish()
            self._power.wait(_RETRY_MS)

    def _commit(self) -> bool:
        wrote = self._journal.commit()
        if wrote:
            gc.collect()
        return wrote

    def _skip_gap(self) -> int:
        """Account for the time since the last sample."""
        now = self._clock.uptime()
        self._summaries.pass_time(max(0, now - self._summaries.now), False, False)
        return now

    def _stamp(self) -> "tuple[int, int, int, int]":
        which, reading = self._clock.read()
        return self._clock.uptime(), which, reading, self._power.supply_mv
