"""The band's fault numbers in words."""

from .._band import faults

_AXES = [f"{sensor} {axis}" for sensor in ("accelerometer", "gyro") for axis in "xyz"]
_ADVICE = {
    faults.IMU_SILENT: "The IMU does not answer (error {0}). Check its supply, and that SDA and SCL are not swapped.",
    faults.IMU_UNSUPPORTED: "The chip with id {0:#04x} is not an MPU9250 or one of its kin. Replace the IMU.",
    faults.IMU_STALLED: "The IMU stopped sampling and was restarted. If this recurs, check its supply.",
    faults.FIFO_OVERFLOW: "The IMU's FIFO overflowed, and some samples were lost.",
    faults.NO_MAGNETOMETER: (
        "The model needs a magnetometer, and this IMU (id {0:#04x}) has none. "
        "Fit a real MPU9250, or train with the default features."
    ),
    faults.THERMAL_SILENT: "The D6T does not answer. Check its 5 V supply and the level shifter.",
    faults.THERMAL_CORRUPT: (
        "The D6T's frames fail their checksum ({0} dropped). Check that it is a D6T-44L, and its wiring."
    ),
    faults.THERMAL_IMPLAUSIBLE: (
        "The D6T's own temperature is implausible. Check that its supply is 5 V: on 3.3 V it reads about 60 C."
    ),
    faults.FLASH_FULL: "The band's flash is full, so nothing more is logged. Run `rehaband sync`.",
    faults.NOT_CALIBRATED: "The model needs the heading, which is unusable until you run `rehaband calibrate`.",
    faults.CALIBRATION_DAMAGED: "The calibration file is damaged, and is ignored. Run `rehaband calibrate`.",
    faults.BATTERY_LOW: "The battery is low ({0} mV). Charge the band.",
    faults.BATTERY_FLAT: "The battery is flat ({0} mV). Nothing is logged until the band is charged.",
    faults.AXIS_STUCK: "The IMU's {1} axis is dead or stuck, so no set is logged. If this recurs, replace the IMU.",
    faults.IMU_FROZEN: "The IMU repeated one reading in mid-movement, and was reset. If this recurs, check its supply.",
    faults.CRASH: "The firmware failed, and the watchdog restarted it. Flash it again if this recurs.",
}


def name_sensor_fault(code: int, detail: int) -> str:
    """Return a clause for a stuck axis or a frozen IMU."""
    return f"the {_AXES[detail % 6]} axis is dead or stuck" if code == faults.AXIS_STUCK else "the IMU is frozen"


def explain_fault(code: int, detail: int) -> str:
    return _ADVICE.get(code, f"Fault {code}, which this Rehaband does not know.").format(detail, _AXES[detail % 6])
