"""What the simulator needs beyond a mission's description: orbit phase, noise and file style."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Satellite:
    modes: tuple[tuple[str, float], ...]  # each mission in the file, and its Ku noise in metres
    c_noise: float  # metres, at 1 Hz and a wave height of 2.4 m, like the Ku noise
    anchor: tuple[int, int, str, float]  # a cycle and pass, their equator time and longitude
    file_name: str
    altitude: float = 1_300_000.0  # also the offset of packed heights
    ranges_per_record: int = 20
    file_format: str = "NETCDF4"
    omits_land: bool = False
    has_filtered: bool = True
    fine_ssha: bool = False  # stored to 0.1 mm, not 1 mm


_SPAN = "{cycle:03d}_{number:03d}_{first:%Y%m%d_%H%M%S}_{last:%Y%m%d_%H%M%S}.nc"
_STAMPS = "{first:%Y%m%dT%H%M%S}_{last:%Y%m%dT%H%M%S}"

# Anchors and Sentinel noise levels are read off real products. Jason's C noise gives the 1.2 cm
# of the note's figure 9. TOPEX's levels, and the longitude of its anchor, are assumed.
_JASON3 = Satellite(
    (("jason3", 0.020),), 0.062, (174, 18, "2020-10-29T12:37:31", 38.98), "JA3_GPN_2PfP" + _SPAN
)
_SENTINEL3 = Satellite(
    (("sentinel3a", 0.018), ("sentinel3a_plrm", 0.033)),
    0.082,
    (88, 621, "2022-08-12T15:43:42", 94.13),
    f"S3A_SR_2_WAT____{_STAMPS}_{{last:%Y%m%dT%H%M%S}}_{{seconds:04d}}_{{cycle:03d}}_{{orbit:03d}}"
    "______SIM_O_NT_005.SEN3/standard_measurement.nc",
    altitude=700_000.0,
    omits_land=True,
)

SATELLITES = {
    "jason3": _JASON3,
    "jason1": replace(
        _JASON3,
        modes=(("jason1", 0.020),),
        anchor=(1, 2, "2002-01-15T06:35:10", 265.74),
        file_name="JA1_GPN_2PeP" + _SPAN,
        file_format="NETCDF3_CLASSIC",
        has_filtered=False,
    ),
    "topex": Satellite(
        (("topex", 0.020),),
        0.040,
        (3, 2, "1992-10-13T00:59:31", 265.74),
        "TP_GPN_2PfP" + _SPAN,
        has_filtered=False,
    ),
    "sentinel6a": Satellite(
        (("sentinel6a", 0.020),),
        0.076,
        (114, 99, "2023-12-16T23:41:53", 150.95),
        f"S6A_P4_2__LR_STD__NT_{{cycle:03d}}_{{number:03d}}_{_STAMPS}_F08.nc",
        fine_ssha=True,
    ),
    "sentinel3a": _SENTINEL3,
    "sentinel3a_plrm": _SENTINEL3,
}
