"""The MPU9250's accelerometer and gyro, through its FIFO: 50 Hz, 8 g, 2000 deg/s.

The MPU9255, MPU6500 and MPU6515 have the same registers. So do most of the relabelled parts, which is
why an unknown id is accepted as long as the chip keeps its settings.
"""

from time import sleep_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG2 = const(0x1D)
_LP_ACCEL_ODR = const(0x1E)
_WOM_THR = const(0x1F)
_FIFO_EN = const(0x23)
_INT_PIN_CFG = const(0x37)
_INT_ENABLE = const(0x38)
_INT_STATUS = const(0x3A)
_MOT_DETECT_CTRL = const(0x69)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_PWR_MGMT_2 = const(0x6C)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)
_WHO_AM_I = const(0x75)

_OVERFLOW = const(0x10)
_MOTION = const(0x40)
_CYCLE = const(0x20)
_SAMPLE_BYTES = const(12)
_FULL_BYTES = const(504)  # 42 samples; the next one would push bytes out
_MPU6050 = const(0x68)

_SETTINGS = (
    (_SMPLRT_DIV, 19),  # 1 kHz / 20
    (_CONFIG, 4),  # 20 Hz filter; without one the divider is ignored
    (_GYRO_CONFIG, 0x18),
    (_ACCEL_CONFIG, 0x10),
    (_ACCEL_CONFIG2, 4),  # 20 Hz filter
    (_INT_PIN_CFG, 0x22),  # the pin stays high until the status is read; the magnetometer joins our bus
    (_INT_ENABLE, _OVERFLOW),
)


class MPU9250:
    def __init__(self, bus: "I2C") -> None:
        self._bus = bus
        self._address = 0x68
        self._byte = bytearray(1)
        self._word = bytearray(2)
        self.chip_id = 0

    def start(self) -> bool:
        """Reset and set up the chip, with the FIFO off. False if it is not one that this driver knows."""
        try:
            self.chip_id = self._read(_WHO_AM_I)
        except OSError:
            self._address ^= 1  # AD0 may be tied either way
            self.chip_id = self._read(_WHO_AM_I)
        if self.chip_id == _MPU6050:
            return False
        self._write(_USER_CTRL, 0)  # a reset with the chip's own master running can hang the magnetometer
        sleep_ms(10)
        self._write(_PWR_MGMT_1, 0x80)
        sleep_ms(100)
        self.wake(70)
        return all(self._read(register) == value for register, value in _SETTINGS)

    def wake(self, wait_ms: int) -> None:
        """Run all six axes. The gyro typically starts in 35 ms, and Linux's driver allows it 70."""
        self._write(_PWR_MGMT_1, 0x01)  # awake, on the PLL
        self._write(_PWR_MGMT_2, 0)
        self._write(_MOT_DETECT_CTRL, 0)
        for register, value in _SETTINGS:
            self._write(register, value)
        sleep_ms(wait_ms)

    def watch_for_motion(self, threshold_mg: int) -> None:
        """Stop the FIFO and the gyro, and compare accelerations 3.9 times a second, at about 10 uA."""
        self._write(_FIFO_EN, 0)
        self._write(_PWR_MGMT_1, 0)
        self._write(_PWR_MGMT_2, 0x07)
        self._write(_ACCEL_CONFIG2, 0x01)
        self._write(_INT_ENABLE, _MOTION)
        self._write(_MOT_DETECT_CTRL, 0xC0)
        self._write(_WOM_THR, threshold_mg >> 2)
        self._write(_LP_ACCEL_ODR, 4)
        self._write(_PWR_MGMT_1, _CYCLE)
        self._read(_INT_STATUS)

    def has_moved(self) -> bool:
        return bool(self._read(_INT_STATUS) & _MOTION)

    def is_watching(self) -> bool:
        """False if a dip in its supply has reset it, after which it would never report motion."""
        return self._read(_PWR_MGMT_1) == _CYCLE

    def switch_off(self) -> None:
        self._write(_PWR_MGMT_1, 0x40)

    def restart_fifo(self) -> None:
        """Empty the FIFO and fill it afresh. It has no frame marks, so only this puts it back in step."""
        self._write(_FIFO_EN, 0)
        self._write(_USER_CTRL, 0)
        self._write(_USER_CTRL, 0x04)
        self._read(_INT_STATUS)
        self._write(_USER_CTRL, 0x40)
        self._write(_FIFO_EN, 0x78)

    def waiting(self) -> int:
        """Whole samples in the FIFO, or -1 if it has overflowed."""
        self._bus.readfrom_mem_into(self._address, _FIFO_COUNT, self._word)
        count = (self._word[0] & 0x1F) << 8 | self._word[1]
        return -1 if count > _FULL_BYTES else count // _SAMPLE_BYTES

    def read_into(self, samples: "bytearray | memoryview") -> bool:
        """Fill `samples` from the FIFO. False if it overflowed meanwhile, which shifts the axes."""
        self._bus.readfrom_mem_into(self._address, _FIFO_R_W, samples)
        return not self._read(_INT_STATUS) & _OVERFLOW

    def _read(self, register: int) -> int:
        self._bus.readfrom_mem_into(self._address, register, self._byte)
        return self._byte[0]

    def _write(self, register: int, value: int) -> None:
        self._byte[0] = value
        self._bus.writeto_mem(self._address, register, self._byte)
