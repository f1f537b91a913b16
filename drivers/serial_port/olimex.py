"""The Olimex EKG-EMG shield, and others that send ModularEEG's packet version 2."""

from drivers.device_options import FrameLayout
from drivers.packed import ByteArray
from drivers.serial_port.described import DescribedRecorder
from drivers.serial_port.framer import BoolArray
from drivers.serial_port.request import Request

# At 3.3 V and the gain as shipped. Both can be changed, so this is no calibration.
_USUAL_STEP_MV = 3300 / 1024 / 2848


class Olimex(DescribedRecorder):
    def __init__(self, request: Request) -> None:
        frame = FrameLayout(
            sync=b"\xa5\x5a\x02",
            length=17,
            fs_hz=request.fs_hz,
            counter_offset=3,
            samples_offset=4,
            channels=6,
            signed=False,
            zero=512,
        )
        # The inputs that have no shield on them only echo the first.
        super().__init__(frame, request, ecg_channels=(0,), guess_mv=_USUAL_STEP_MV)

    def valid(self, frames: ByteArray) -> BoolArray:
        ten_bits: BoolArray = frames[:, 4:16:2].max(axis=1) <= 3
        return super().valid(frames) & ten_bits
