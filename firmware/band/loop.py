"""The main loop: sample, recognise, log. It needs no host."""

import struct
from binascii import unhexlify
from time import sleep_ms

from . import faults, records
from .activity.model import Model
from .activity.recogniser import Recogniser
from .clock import Clock
from .faults import Fault
from .journal import Journal
from .sensors import Sensors

_RETRY_MS = 2000


class Loop:
    def __init__(self, model: Model, sensors: Sensors, right_wrist: bool) -> None:
        self._model = model
        self._sensors = sensors
        self._clock = Clock()
        self._journal = Journal(self._clock)
        self._recogniser = Recogniser(model, right_wrist, self._log_bout)
        self._fault = 0
        self._full = False
        self._journal.add(records.BOOT, struct.pack(records.BOOT_FIELDS, unhexlify(model.id), right_wrist))

    def run(self) -> None:
        """Run until Ctrl-C, which ends the set in progress and commits it."""
        try:
            while True:
                try:
                    self.start()
                    while True:
                        self.step()
                except Fault as fault:
                    self._recover(fault.args[0], fault.args[1])
        except KeyboardInterrupt:
            self._recogniser.finish()
            self._journal.add(records.STOP)
            self._commit()
            print("rehaband: stopped")

    def start(self) -> None:
        sensors = self._sensors
        if self._fault != faults.FIFO_OVERFLOW:
            sensors.start()
        sensors.begin()
        self._clock.update()
        self._fault = 0
        self._journal.add(
            records.STREAM, struct.pack(records.STREAM_FIELDS, sensors.imu.chip_id, sensors.has_magnetometer)
        )
        print("rehaband: running", self._model.id)

    def step(self) -> None:
        block = self._sensors.read()
        self._clock.update()
        self._recogniser.feed(block)
        self._commit()  # the FIFO has just been drained, so it can cover a slow erase

    def _recover(self, code: int, detail: int) -> None:
        self._clock.update()
        self._recogniser.finish()
        repeated = code == self._fault
        if not repeated:
            self._journal.add(records.FAULT, struct.pack(records.FAULT_FIELDS, code, detail))
            print("rehaband: fault", code, detail)
        self._fault = code
        self._commit()
        if repeated:
            sleep_ms(_RETRY_MS)

    def _commit(self) -> None:
        if not self._journal.commit() and not self._full:
            self._full = True
            print("rehaband: fault", faults.FLASH_FULL, 0)

    def _log_bout(self, label: int, start: int, end: int, confidence: int) -> None:
        fields = struct.pack(records.BOUT_FIELDS, start, end, self._recogniser.frame, confidence)
        self._journal.add(records.BOUT, fields + self._model.labels[label].encode())
